name: guards
description: Root guard, loop guard and BPDU guard each block a port, and each port later recovers.
bridges:
  core:
    priority: 4096
    ports:
      3: { root-guard: true }
      4: { edge: true, bpdu-guard: true }
  backup: { priority: 8192 }
  access:
    ports: { 2: { loop-guard: true } }
  customer: {}
  desk:
    ports: { 1: { bpdu-filter: true } }
links:
  - [core:1, backup]
  - [core:2, access:1]
  - [access:2, backup]
  - [core:3, customer]
  - [core:4, desk:1]
expect:
  ports: { 'core:3': designated forwarding, 'core:4': designated forwarding }
scenario:
  - set: customer
    to: { priority: 0 }
    expect: { ports: { 'core:3': discarding, 'access:1': root forwarding } }
  - set: customer
    to: { priority: 32768 }
    expect: { ports: { 'core:3': designated forwarding } }
  # Without loop guard, access:2 would start forwarding when the BPDUs stop, and make a loop.
  - blackhole: access:2
    from: backup
    expect: { ports: { 'access:2': discarding } }
  - restore: access:2
    expect: { ports: { 'access:2': alternate discarding } }
  - set: desk
    to: { ports: { 1: { bpdu-filter: false } } }
    expect: { ports: { 'core:4': disabled } }
  # BPDU guard keeps core:4 shut down until it is restored, even after the BPDUs stop.
  - set: desk
    to: { ports: { 1: { bpdu-filter: true } } }
    expect: { ports: { 'core:4': disabled } }
  - restore: core:4
    expect: { ports: { 'core:4': designated forwarding } }
