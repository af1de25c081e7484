name: tuned-forward-delay
description: >-
  A low forward delay is risky. Here a blocked port misses BPDUs for 15 s. With the default forward delay of 15 s, it
  is still listening when they return. With 4 s, it has finished listening and learning, so it forwards and makes a
  loop.
# A forward delay of 4 s allows a max age of at most 6 s, so both halves of the scenario use that max age.
defaults: { protocol: stp, portfast: true, max-age: 6 }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - [west, root]
  - [east, root]
  - { endpoints: [east:2, west], name: spare }
  - [pc, east]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
scenario:
  - { impair: spare, from: west, loss: 100%, expect: { loop: false, ports: { 'east:2': designated listening } } }
  - { restore: spare, after: 15s, expect: { loop: false, ports: { 'east:2': alternate blocking } } }
  - { set: root, to: { forward-delay: 4 } }
  - { impair: spare, from: west, loss: 100%, expect: { loop: true, ports: { 'east:2': designated forwarding } } }
  - { restore: spare, after: 15s, expect: { loop: true, ports: { 'east:2': alternate blocking } } }
