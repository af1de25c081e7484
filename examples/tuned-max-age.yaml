name: tuned-max-age
description: >-
  A low max age is risky. With the default of 20 s, seven seconds without BPDUs go unnoticed. With 6 s, west discards
  its stored information and claims to be the root, and the tree is recomputed.
defaults: { protocol: stp, portfast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - { endpoints: [west:1, root], name: uplink }
  - [east, root]
  - [east:2, west]
  - [pc, east]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
scenario:
  - { impair: uplink, from: root, loss: 100%, expect: { ports: { 'west:1': root, 'east:2': alternate blocking } } }
  - { restore: uplink, after: 7s, expect: { max-convergence: 1ms } }
  # Every bridge uses the root's timers, so only the root needs to change.
  - { set: root, to: { max-age: 6 } }
  - impair: uplink
    from: root
    loss: 100%
    expect: { ports: { 'west:1': designated, 'east:2': designated listening } }
  - { restore: uplink, after: 7s, expect: { root: root, ports: { 'east:2': alternate blocking } } }
