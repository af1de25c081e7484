name: ring-100-vlans
description: A ring of eight bridges runs 100 trees under Rapid-PVST+, and stays stable for a minute.
defaults: { protocol: rapid-pvst, portfast: true }
bridges:
  s1: { vlans: { 1-50: { priority: 4096 } } }
  s2: {}
  s3: {}
  s4: {}
  s5: { vlans: { 51-100: { priority: 4096 } } }
  s6: {}
  s7: {}
  s8: {}
hosts: [pc1, server1, pc100, server100]
links:
  - { endpoints: [s1:2, s2:1], trunk: 1-100 }
  - { endpoints: [s2:2, s3:1], trunk: 1-100 }
  - { endpoints: [s3:2, s4:1], trunk: 1-100 }
  - { endpoints: [s4:2, s5:1], trunk: 1-100 }
  - { endpoints: [s5:2, s6:1], trunk: 1-100 }
  - { endpoints: [s6:2, s7:1], trunk: 1-100 }
  - { endpoints: [s7:2, s8:1], trunk: 1-100 }
  - { endpoints: [s8:2, s1:1], trunk: 1-100 }
  - { endpoints: [pc1, s3], vlan: 1 }
  - { endpoints: [server1, s7], vlan: 1 }
  - { endpoints: [pc100, s3], vlan: 100 }
  - { endpoints: [server100, s7], vlan: 100 }
probes:
  - { from: pc1, to: server1, interval: 20ms }
  - { from: pc100, to: server100, interval: 20ms }
expect:
  - { tree: 1, root: s1, ports: { 's5:1': root forwarding, 's5:2': alternate blocking } }
  - { tree: 100, root: s5, ports: { 's1:2': root forwarding, 's1:1': alternate blocking } }
scenario:
  - wait: 60s
    expect: { max-convergence: 0ms, max-outage: 0ms }
