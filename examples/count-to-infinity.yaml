name: count-to-infinity
description: >-
  The root bridge is cut off from a part of the network that has a cycle. An alternate port still offers a path to the
  root, and that stale information goes round the cycle, with a higher cost each time. A race between BPDUs decides
  whether it stops after one lap or goes on for seconds, so try --repeat 20. "stplab chaos" finds this by itself.
defaults: { protocol: rstp }
bridges:
  root: { priority: 4096 }
  a: {}
  b: {}
  c: {}
links:
  - [root, a]
  - [a, b]
  - [a, c]
  - [b, c]
scenario:
  - cut: [root, a]
    expect: { root: a, loop: allowed }
