name: triangle-stp
description: >-
  Classic STP with default timers takes two forward delays to recover from a direct failure. After an indirect
  failure, it waits for max age as well.
defaults: { protocol: stp, portfast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, laptop, server]
links:
  - [west:1, root]
  - [east:1, root]
  - [east:2, west:2]
  - [pc, east]
  - [laptop, west]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
  - { from: laptop, to: server, interval: 10ms }
expect:
  root: root
  ports: { 'east:1': root forwarding, 'east:2': alternate blocking }
scenario:
  # A direct failure: east loses its root port, and its alternate port listens for 15 s and learns for 15 s.
  - cut: [east, root]
    expect:
      - { ports: { 'east:2': root forwarding } }
      - { probe: { from: pc }, min-outage: 29.9s, max-outage: 30.5s }
  - restore: [east, root]
  # An indirect failure: west claims to be the root, and east ignores that until its stored information has aged out.
  - cut: [west, root]
    expect:
      - { ports: { 'east:2': designated forwarding, 'west:2': root forwarding } }
      - { probe: { from: laptop }, min-outage: 47s, max-outage: 50s }
