name: legacy-bridge
description: >-
  A classic STP bridge joins a shared segment. The RSTP port on that segment falls back to STP, and stays in STP until
  an mcheck restarts its protocol detection.
bridges:
  a: { priority: 4096 }
  b: {}
  legacy:
    protocol: stp
    ports: { 1: { shutdown: true } }
hubs: [segment]
links:
  - [a:1, segment]
  - [b:1, segment]
  - [legacy:1, segment]
expect:
  ports: { 'a:1': designated forwarding, 'b:1': root forwarding }
scenario:
  # The legacy bridge drops RST BPDUs. It finds the root only because a:1 falls back to classic BPDUs, which the Type
  # column shows.
  - set: legacy
    to: { ports: { 1: { shutdown: false } } }
    expect: { root: a, ports: { 'legacy:1': root forwarding } }
  # Nothing tells a:1 that the legacy bridge has gone, so it keeps sending classic BPDUs.
  - kill: legacy
  - together: [{ mcheck: 'a:1' }, { mcheck: 'b:1' }]
    expect: { root: a }
