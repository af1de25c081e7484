name: uplinkfast-ring
description: >-
  UplinkFast does not belong on every bridge of a ring. Only the bridge with the blocked port gains from it, and a cut
  anywhere else still takes max age and two forward delays. Worse, when that link returns, a transit bridge starts
  forwarding on it at once, while the rest of the ring is still forwarding. The ring then loops until the root's next
  BPDU. Plain STP never loops here.
defaults: { protocol: stp, portfast: true, uplinkfast: true }
bridges:
  root: { priority: 4096 }
  a: {}
  b: {}
  c: {}
  d: {}
hosts: [pc-a, pc-c, server]
links:
  - [root:2, a:1]
  - [a:2, b:1]
  - [b:2, c:1]
  - [c:2, d:1]
  - [d:2, root:1]
  - [pc-a, a]
  - [pc-c, c]
  - [server, root]
probes:
  - { from: pc-a, to: server, interval: 50ms }
  - { from: pc-c, to: server, interval: 50ms }
expect:
  ports: { 'c:1': alternate blocking, 'c:2': root forwarding }
scenario:
  # c has the ring's only blocked port, so it is the only bridge with a second uplink.
  - cut: [c, d]
    expect: { max-outage: 1s, ports: { 'c:1': root forwarding } }
  - restore: [c, d]
    expect: { max-outage: 1s, ports: { 'c:2': root forwarding } }
  # Bridge a has no second uplink. The information that c stored arrived with a message age of 2 s, so it ages out 16 to
  # 18 s after the cut.
  - cut: [root, a]
    expect: { probe: { from: pc-a }, min-outage: 45.9s, max-outage: 50s }
  # Bridge a skips listening and learning, which would have given c the time to block its port.
  - restore: [root, a]
    expect: { loop: true, ports: { 'a:1': root forwarding, 'c:1': alternate blocking } }
  # Now repeat that without UplinkFast. The cut takes just as long. The repair takes 30 s, but makes no loop.
  - together:
      - { set: root, to: { uplinkfast: false } }
      - { set: a, to: { uplinkfast: false } }
      - { set: b, to: { uplinkfast: false } }
      - { set: c, to: { uplinkfast: false } }
      - { set: d, to: { uplinkfast: false } }
  - cut: [root, a]
    expect: { probe: { from: pc-a }, min-outage: 45.9s, max-outage: 50s }
  - restore: [root, a]
    expect: { loop: false, probe: { from: pc-a }, min-outage: 26s, max-outage: 30.5s }
