name: three-failures
description: >-
  This lab has a direct, an indirect and a silent failure, to run with "stplab compare". UplinkFast repairs the first
  at once, BackboneFast shortens the second, and RSTP repairs both at once. Every protocol needs a timer to notice the
  third.
defaults: { portfast: true }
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
scenario:
  # A direct failure: east, which has the blocked port, loses carrier on its root port.
  - cut: [east, root]
  - restore: [east, root]
  # An indirect failure: east only learns from west's BPDUs that west has lost its path to the root.
  - cut: [west, root]
  - restore: [west, root]
  # A silent failure: the link drops every frame, but neither end loses carrier.
  - blackhole: [east, root]
