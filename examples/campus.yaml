name: campus
description: An RSTP campus recovers from a cut link, a silent failure and the loss of its root bridge.
defaults: { protocol: rstp, portfast: true }
bridges:
  core1: { priority: 4096 }
  core2: { priority: 8192 }
  east: {}
  west: {}
  servers: {}
hosts: [pc, laptop, server]
links:
  - [core1, core2]
  - [east:1, core1]
  - [east:2, core2]
  - [west:1, core1]
  - [west:2, core2]
  - [servers:1, core1]
  - [servers:2, core2]
  - [pc, east]
  - [laptop, west]
  - [server, servers]
probes:
  - { from: pc, to: server, interval: 1ms }
  - { from: laptop, to: server, interval: 1ms }
expect:
  root: core1
  ports: { 'east:1': root forwarding, 'east:2': alternate discarding }
scenario:
  # Carrier drops, so the alternate port takes over at once.
  - cut: [east, core1]
    expect: { max-outage: 1s, ports: { 'east:2': root forwarding } }
  - restore: [east, core1]
    expect: { max-outage: 1s, ports: { 'east:1': root forwarding } }
  # Carrier stays up, so west notices the failure only after three missed hellos.
  - blackhole: [west, core1]
    expect:
      - { ports: { 'west:2': root forwarding } }
      - { probe: { from: laptop }, min-outage: 3.5s, max-outage: 7s }
  - kill: core1
    expect: { root: core2, reachable: true }
