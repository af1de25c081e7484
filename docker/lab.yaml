# compose.yaml is made from this lab. Three bridges form a triangle: east reaches the root on port 1, and blocks port 2.
name: triangle
defaults: { portfast: true }
bridges:
  root: { priority: 4096 }
  west: { priority: 8192 }
  east: {}
hosts: [pc, server]
links:
  - [west:1, root:1]
  - [east:1, root:2]
  - { endpoints: [east:2, west:2], transport: ws }
  - [pc, east:3]
  - [server, west:3]
probes:
  - { from: pc, to: server, interval: 5ms }
