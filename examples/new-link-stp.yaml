name: new-link-stp
description: >-
  Under classic STP, adding a link to the root cuts off a, b and c for 30 s. The old path blocks at once, but the new
  one must wait through listening and learning.
defaults: { protocol: stp, portfast: true }
bridges:
  root: { priority: 4096 }
  a:
    ports: { 1: { shutdown: true } }
  b: {}
  c: {}
  d:
    # This cost is so high that d prefers the longer path through bridge a, once that exists.
    ports: { 1: { cost: 100 } }
hosts: [pc, server]
links:
  - [a:1, root]
  - [d:1, root]
  - [a, b]
  - [a, c]
  - [c, d:2]
  - [pc, b]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
expect:
  ports: { 'd:1': root forwarding, 'd:2': designated forwarding }
scenario:
  - set: a
    to: { ports: { 1: { shutdown: false } } }
    expect:
      min-outage: 26s
      max-outage: 30.5s
      ports: { 'a:1': root forwarding, 'd:1': alternate blocking, 'd:2': root forwarding }
