name: backup-port
description: >-
  When a bridge has two ports on one shared segment, the second is a backup port. It takes over only after timers run
  out.
defaults: { protocol: rstp, portfast: true }
bridges:
  root: { priority: 4096 }
  access:
    ports: { 2: { edge: false }, 3: { edge: false } }
hubs: [hub]
hosts: [pc, server]
links:
  - [access:1, root]
  - [access:2, hub]
  - [access:3, hub]
  - [pc, hub]
  - [server, root]
probes:
  - { from: pc, to: server, interval: 10ms }
expect:
  ports: { 'access:2': designated forwarding, 'access:3': backup discarding }
scenario:
  # The backup port keeps its carrier, so it waits for three missed hellos. It then waits for its timers too, because no
  # handshake is possible on a hub.
  - cut: access:2
    expect: { min-outage: 4s, max-outage: 36s, ports: { 'access:3': designated forwarding } }
