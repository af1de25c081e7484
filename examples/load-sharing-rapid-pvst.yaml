name: load-sharing-rapid-pvst
description: >-
  Under Rapid-PVST+, odd VLANs use one uplink and even VLANs use the other. Cutting an uplink disturbs only the VLANs
  that were using it.
defaults: { protocol: rapid-pvst, portfast: true }
bridges:
  left:
    vlans: { '1,3,5': { priority: 8192 }, '2,4,6': { priority: 16384 } }
  right:
    vlans: { '1,3,5': { priority: 16384 }, '2,4,6': { priority: 8192 } }
  access: {}
hosts: [pc3, pc4, server3, server4]
links:
  - { endpoints: [left, right], trunk: 1-6 }
  - { endpoints: [access:1, left], trunk: 1-6 }
  - { endpoints: [access:2, right], trunk: 1-6 }
  - { endpoints: [pc3, access], vlan: 3 }
  - { endpoints: [pc4, access], vlan: 4 }
  - { endpoints: [server3, left], vlan: 3 }
  - { endpoints: [server4, right], vlan: 4 }
probes:
  - { from: pc3, to: server3, interval: 5ms }
  - { from: pc4, to: server4, interval: 5ms }
expect:
  - { tree: 1, root: left, ports: { 'access:1': root forwarding, 'access:2': alternate blocking } }
  - { tree: 3, root: left, ports: { 'access:1': root forwarding, 'access:2': alternate blocking } }
  - { tree: 5, root: left, ports: { 'access:1': root forwarding, 'access:2': alternate blocking } }
  - { tree: 2, root: right, ports: { 'access:1': alternate blocking, 'access:2': root forwarding } }
  - { tree: 4, root: right, ports: { 'access:1': alternate blocking, 'access:2': root forwarding } }
  - { tree: 6, root: right, ports: { 'access:1': alternate blocking, 'access:2': root forwarding } }
scenario:
  - cut: access:1
    expect:
      - { tree: 3, ports: { 'access:2': root forwarding } }
      - { probe: { from: pc3 }, max-outage: 1s }
      - { probe: { from: pc4 }, max-outage: 0ms }
  - restore: access:1
  # A silent failure takes seconds to notice, so it is easy to see which VLANs are disturbed.
  - blackhole: access:2
    expect:
      - { tree: 4, ports: { 'access:1': root forwarding } }
      - { probe: { from: pc3 }, max-outage: 0ms }
      - { probe: { from: pc4 }, min-outage: 3.9s, max-outage: 6.5s }
