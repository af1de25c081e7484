name: backbonefast
description: >-
  After an indirect failure, BackboneFast saves the wait for max age. It works only if the bridges that get its root
  link queries run BackboneFast too.
defaults: { protocol: stp, portfast: true, backbonefast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - [west, root]
  - [east, root]
  - [east:2, west]
  - [pc, west]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
scenario:
  - cut: [west, root]
    expect: { min-outage: 29.9s, max-outage: 32s, ports: { 'east:2': designated forwarding } }
  - restore: [west, root]
  - together:
      - { set: root, to: { backbonefast: false } }
      - { set: west, to: { backbonefast: false } }
  # east sends a root link query, but no bridge answers it, so east waits for max age.
  - cut: [west, root]
    expect: { min-outage: 47s, max-outage: 50s }
