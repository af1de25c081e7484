name: triangle-rstp
description: >-
  RSTP recovers from a direct and an indirect failure without waiting for a timer. After a silent failure, it waits
  for three missed hellos.
defaults: { protocol: rstp, portfast: true }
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
  - { from: pc, to: server, interval: 1ms }
  - { from: laptop, to: server, interval: 1ms }
expect:
  root: root
  ports: { 'east:1': root forwarding, 'east:2': alternate discarding }
scenario:
  - cut: [east, root]
    expect: { max-outage: 100ms, ports: { 'east:2': root forwarding } }
  - restore: [east, root]
  - cut: [west, root]
    expect: { max-outage: 100ms, ports: { 'east:2': designated forwarding, 'west:2': root forwarding } }
  - restore: [west, root]
  # The last hello came up to 2 s before the fault, and its information is kept for 6 s.
  - blackhole: [east, root]
    expect:
      - { ports: { 'east:2': root forwarding } }
      - { probe: { from: pc }, min-outage: 4s, max-outage: 6.1s }
