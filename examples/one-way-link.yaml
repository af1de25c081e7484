name: one-way-link
description: >-
  When a link fails in one direction, a blocked port stops receiving BPDUs. It starts forwarding, and makes a loop.
  Loop guard keeps the port blocked. "stplab chaos" finds this loop by itself.
defaults: { protocol: stp, portfast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - [west, root]
  - [east, root]
  - { endpoints: [east:2, west], name: fibre }
  - [pc, east]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
scenario:
  - { blackhole: fibre, from: west, expect: { loop: true, ports: { 'east:2': designated forwarding } } }
  - { restore: fibre, expect: { loop: allowed, ports: { 'east:2': alternate blocking } } }
  - { set: east, to: { ports: { 2: { loop-guard: true } } } }
  - { blackhole: fibre, from: west, expect: { loop: false, ports: { 'east:2': blocking } } }
