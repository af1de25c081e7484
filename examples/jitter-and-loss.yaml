name: jitter-and-loss
description: >-
  RSTP recovers from an indirect failure, but its handshake must cross a slow link that loses frames. With --repeat
  50, most failovers take a few times the link's delay. Those that lose a BPDU wait for the next hello.
defaults: { protocol: rstp, portfast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - { endpoints: [west, root], name: uplink }
  - [east, root]
  - { endpoints: [east, west], name: spare, delay: 10ms, jitter: 3ms, loss: 2% }
  - [pc, west]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 5ms }
scenario:
  - cut: uplink
    expect: { min-outage: 10ms, reachable: true }
