name: ring-64-instances
description: A ring of eight bridges runs all 64 of MSTP's instances, and stays stable for a minute.
defaults:
  protocol: mstp
  portfast: true
  mst:
    region: ring
    instances:
      1: { vlans: 1 }
      2: { vlans: 2 }
      3: { vlans: 3 }
      4: { vlans: 4 }
      5: { vlans: 5 }
      6: { vlans: 6 }
      7: { vlans: 7 }
      8: { vlans: 8 }
      9: { vlans: 9 }
      10: { vlans: 10 }
      11: { vlans: 11 }
      12: { vlans: 12 }
      13: { vlans: 13 }
      14: { vlans: 14 }
      15: { vlans: 15 }
      16: { vlans: 16 }
      17: { vlans: 17 }
      18: { vlans: 18 }
      19: { vlans: 19 }
      20: { vlans: 20 }
      21: { vlans: 21 }
      22: { vlans: 22 }
      23: { vlans: 23 }
      24: { vlans: 24 }
      25: { vlans: 25 }
      26: { vlans: 26 }
      27: { vlans: 27 }
      28: { vlans: 28 }
      29: { vlans: 29 }
      30: { vlans: 30 }
      31: { vlans: 31 }
      32: { vlans: 32 }
      33: { vlans: 33 }
      34: { vlans: 34 }
      35: { vlans: 35 }
      36: { vlans: 36 }
      37: { vlans: 37 }
      38: { vlans: 38 }
      39: { vlans: 39 }
      40: { vlans: 40 }
      41: { vlans: 41 }
      42: { vlans: 42 }
      43: { vlans: 43 }
      44: { vlans: 44 }
      45: { vlans: 45 }
      46: { vlans: 46 }
      47: { vlans: 47 }
      48: { vlans: 48 }
      49: { vlans: 49 }
      50: { vlans: 50 }
      51: { vlans: 51 }
      52: { vlans: 52 }
      53: { vlans: 53 }
      54: { vlans: 54 }
      55: { vlans: 55 }
      56: { vlans: 56 }
      57: { vlans: 57 }
      58: { vlans: 58 }
      59: { vlans: 59 }
      60: { vlans: 60 }
      61: { vlans: 61 }
      62: { vlans: 62 }
      63: { vlans: 63 }
      64: { vlans: 64-100 }
bridges:
  s1: { priority: 4096 }
  s2: {}
  s3: {}
  s4: {}
  s5: { mst: { instances: { 64: { priority: 0 } } } }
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
  - { tree: 64, root: s5, ports: { 's1:2': root forwarding, 's1:1': alternate blocking } }
scenario:
  - wait: 60s
    expect: { max-convergence: 0ms, max-outage: 0ms }
