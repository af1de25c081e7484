# scripts/record-release.js runs this lab to record a run folder. Add each new key and step to it.
version: 1
name: every-key
description: A lab that uses every key and every step.
vlans: '10,20'
defaults: { portfast: true, hello: 1, max-age: 6, forward-delay: 4 }
bridges:
  core1:
    protocol: rapid-pvst
    priority: 4096
    mac: 00:11:22:33:44:55
    ageing: 60
    tx-hold-count: 5
    bpdus: drop
    bpdu-guard: true
    vlans:
      10: { priority: 8192, hello: 2, max-age: 8, forward-delay: 5 }
      20: { stp: true }
    ports:
      Po1: { root-guard: false, vlans: { 10: { cost: 7, priority: 64 } } }
  core2:
    protocol: mstp
    cost-method: short
    bpdu-filter: true
    mst:
      region: east
      revision: 3
      max-hops: 30
      pvst-simulation: false
      instances: { 1: { vlans: '10,20', priority: 0 } }
    ports:
      down: { number: 9, link-type: point-to-point, instances: { 1: { cost: 5, priority: 64 } } }
  access:
    protocol: pvst
    uplinkfast: { rate: 15 }
    backbonefast: true
    ports:
      1: { trunk: '1,10', native-vlan: 1 }
      2: { cost: 40000, priority: 32, edge: false, loop-guard: false }
      7: { speed: 10M, shutdown: true, bpdu-filter: true }
      Fa0/1: { bpdu-guard: true, vlan: 1 }
  classic: { protocol: stp, loop-guard: true }
  closet: { config: closet.cfg }
hosts:
  pc: { mac: 02:aa:00:00:00:01, ip: 192.0.2.7 }
  server: { ip: 192.0.2.8 }
hubs: [lan]
links:
  - { endpoints: [core1:Gi0/1, core2:Gi0/1], channel: 1, trunk: true, native-vlan: 1 }
  - { endpoints: [core1:Gi0/2, core2:Gi0/2], channel: 1, trunk: true, native-vlan: 1 }
  - { endpoints: [access:1, core1:3], trunk: '1,10', speed: 2.5G, transport: ws }
  - { endpoints: [access:2, core2:down], name: backup, trunk: '1,10', delay: 250us, jitter: 100us, rate: 10mbit }
  - [access:7, classic:2]
  - { endpoints: [classic:1, core1:5], vlan: 1 }
  - [closet:Gi0/1, classic:3]
  - { endpoints: [pc, access:Fa0/1], loss: 0.7%, loss-burst: 2.5, duplicate: 1%, reorder: 2%, corrupt: 0.1% }
  - [lan, core1:4]
  - [server, lan]
probes:
  - { from: pc, to: server, interval: 50ms, one-way: true }
  - { from: server, to: 192.0.2.7, interval: 100ms }
expect: { tree: 10, root: core1, loop: allowed }
scenario:
  - cut: [access, core1]
    expect:
      - { probe: { from: pc, to: server }, max-outage: 30s, min-outage: 0, reachable: true }
      - { max-convergence: 30s, converged: true, tree: 1, ports: { 'access:2': root forwarding } }
  - restore: [access, core1]
  - { blackhole: backup, from: core2, timeout: 30s, expect: { loop: allowed } }
  - { restore: backup, after: 2s, expect: { loop: allowed } }
  - impair: pc
    from: pc
    delay: 3ms
    jitter: 1ms
    loss: 1%
    loss-burst: 2
    duplicate: 1%
    reorder: 1%
    corrupt: 1%
    rate: 1mbit
  - { flap: classic:1, period: 500ms, count: 2 }
  - together: [{ kill: closet }, { freeze: classic }]
  - together: [{ restore: closet }, { restore: classic }]
  - set: classic
    to: { priority: 40960, ports: { 1: { cost: 9 } }, loop-guard: null }
  - mcheck: core1:Po1
  - wait: 1s
