name: portfast
description: Under classic STP, a host waits 30 s for its port to forward. With PortFast it does not wait at all.
bridges:
  switch:
    protocol: stp
    ports: { 2: { edge: true }, 3: { edge: true } }
hosts: [slow, fast, server]
links:
  - [slow, switch:1]
  - [fast, switch:2]
  - [server, switch:3]
probes:
  - { from: slow, to: server, interval: 10ms }
  - { from: fast, to: server, interval: 10ms }
scenario:
  - together: [{ cut: slow }, { cut: fast }]
    expect: { reachable: false }
  - together: [{ restore: slow }, { restore: fast }]
    expect:
      - { probe: { from: slow }, min-outage: 29.9s, max-outage: 30.5s }
      - { probe: { from: fast }, max-outage: 200ms }
