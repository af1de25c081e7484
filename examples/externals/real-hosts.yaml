name: real-hosts
description: >-
  Two real hosts talk through a triangle of bridges. One is connected over VXLAN, and the other sends plain Ethernet
  frames in UDP. See docs/externals.md for the set-up.
defaults: { hello: 1, max-age: 6, forward-delay: 4 }
bridges:
  root: { priority: 4096, ports: { 3: { edge: true } } }
  west: { priority: 8192 }
  east: { ports: { 3: { edge: true } } }
externals:
  client: { vxlan: { listen: '192.0.2.1:4789', remote: '192.0.2.2:4789' } }
  server: { udp: { listen: '198.51.100.1:20000', remote: '198.51.100.2:20001' } }
links:
  - [west:1, root:1]
  - [east:1, root:2]
  - [east:2, west:2]
  - [client, east:3]
  - [server, root:3]
