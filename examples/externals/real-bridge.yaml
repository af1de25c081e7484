name: real-bridge
description: >-
  Two of the lab's bridges form a loop with a real bridge at 192.0.2.2, over two VXLAN cables. See docs/externals.md
  for the set-up.
defaults: { portfast: true, hello: 1, max-age: 6, forward-delay: 4 }
bridges:
  west: { priority: 8192 }
  east: { priority: 16384 }
hosts:
  pc: { ip: 10.0.0.1 }
externals:
  cable1: { vxlan: { listen: '192.0.2.1:4789', remote: '192.0.2.2:4789', vni: 1 } }
  cable2: { vxlan: { listen: '192.0.2.1:4790', remote: '192.0.2.2:4790', vni: 2 } }
links:
  - [west:1, cable1]
  - [east:1, cable2]
  - [west:2, east:2]
  - [pc, east:3]
probes:
  - { from: pc, to: 10.0.0.2, interval: 20ms }
