name: broadcast-storm
description: With no spanning tree, one ARP request goes round a triangle of bridges until a link is cut.
defaults: { protocol: none }
bridges: [a, b, c]
hosts: [pc, server]
links:
  - [a, b]
  - [b, c]
  - [c, a]
  - [pc, a]
  - [server, b]
expect: { loop: true }
scenario:
  # The loop from the boot is still there when this step begins, so the step counts it.
  - cut: [c, a]
    expect: { loop: allowed }
  - wait: 2s
    expect: { loop: false }
