name: tie-breaks
description: >-
  A bridge chooses its root port by cost, then by the sender's bridge ID, then by the sender's port ID, and last by
  its own port ID.
defaults: { protocol: stp }
bridges:
  root: { priority: 4096 }
  low: { priority: 8192 }
  high: { priority: 16384 }
  by-cost:
    ports: { 1: { cost: 19 } }
  by-bridge: {}
  by-sender-port: {}
  by-own-port: {}
hubs: [hub]
links:
  - [root, low]
  - [root, high]
  # The lower cost wins, even against a better bridge ID.
  - [by-cost:1, low]
  - [by-cost:2, high]
  # At equal cost, the neighbour with the lower bridge ID wins, whichever port it is on.
  - [by-bridge:1, high]
  - [by-bridge:2, low]
  # Two crossed cables lead to one neighbour. The neighbour's port IDs decide, and this bridge's own do not.
  - [by-sender-port:1, high:12]
  - [by-sender-port:2, high:11]
  # Both ports receive the same BPDU through a hub, so this bridge's own port IDs decide.
  - [root, hub]
  - [by-own-port:1, hub]
  - [by-own-port:2, hub]
expect:
  root: root
  ports:
    by-cost:1: alternate blocking
    by-cost:2: root forwarding
    by-bridge:1: alternate blocking
    by-bridge:2: root forwarding
    by-sender-port:1: alternate blocking
    by-sender-port:2: root forwarding
    by-own-port:1: root forwarding
    by-own-port:2: alternate blocking
scenario:
  # A port's priority changes which root port the neighbour chooses.
  - set: high
    to: { ports: { 12: { priority: 16 } } }
    expect: { ports: { 'by-sender-port:1': root forwarding, 'by-sender-port:2': alternate blocking } }
