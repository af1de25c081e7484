name: silent-failure
description: >-
  RSTP notices a silent failure when it has missed three hellos. The last hello came up to 2 s before the fault, so
  with --repeat 50 the outages are spread evenly from 4 to 6 s.
defaults: { protocol: rstp, portfast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - [west, root]
  - [east, root]
  - [east, west]
  - [pc, east]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
scenario:
  - blackhole: [east, root]
    expect: { min-outage: 3.9s, max-outage: 6.1s }
