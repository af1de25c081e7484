name: new-link-rstp
description: >-
  Under RSTP, adding a link to the root loses almost no traffic. Each bridge in turn blocks its downstream ports for a
  moment, while the handshake travels down the tree.
defaults: { protocol: rstp, portfast: true }
bridges:
  root: { priority: 4096 }
  a:
    ports: { 1: { shutdown: true } }
  b: {}
  c: {}
  d:
    # This cost is so high that d prefers the longer path through bridge a, once that exists.
    ports: { 1: { cost: 2000000 } }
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
  - { from: pc, to: server, interval: 1ms }
expect:
  ports: { 'd:1': root forwarding, 'd:2': designated forwarding }
scenario:
  - set: a
    to: { ports: { 1: { shutdown: false } } }
    expect:
      max-outage: 200ms
      max-convergence: 200ms
      ports: { 'a:1': root forwarding, 'd:1': alternate blocking, 'd:2': root forwarding }
