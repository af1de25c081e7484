name: uplinkfast
description: >-
  This is Cisco's three-switch demonstration. UplinkFast shortens a failover from 30 s to less than 1 s, if its dummy
  multicasts are turned on.
defaults: { protocol: stp, portfast: true }
bridges:
  primary: { priority: 8192 }
  secondary: { priority: 16384 }
  access: { uplinkfast: true }
hosts: [station, server]
links:
  - [primary, secondary]
  - [access:3/3, primary]
  - [access:3/1, secondary]
  - [station, access]
  - [server, primary]
probes:
  - { from: station, to: server, interval: 10ms }
  - { from: server, to: station, interval: 10ms }
expect:
  ports: { 'access:3/3': root forwarding, 'access:3/1': alternate blocking }
scenario:
  - cut: access:3/3
    expect: { max-outage: 1s, ports: { 'access:3/1': root forwarding } }
  # UplinkFast waits 35 s before it moves back, so that the port at the far end is forwarding by then.
  - restore: access:3/3
    expect: { max-outage: 1s, ports: { 'access:3/3': root forwarding } }
  - set: access
    to: { uplinkfast: false }
  - cut: access:3/3
    expect: { min-outage: 29.9s, max-outage: 30.5s }
