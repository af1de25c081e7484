# Written by "stplab compose": change the lab file, and write this one again.
# Compose v1 rejects a top-level "name", so this file has none. It suits later versions too.
#   docker compose --project-name triangle up --detach
#   stplab show
#   stplab down triangle

x-node: &node
  image: "stplab:0.1.0"
  init: true
  read_only: true
  cap_drop: [ALL]
  pull_policy: never
  security_opt: [no-new-privileges]
  restart: on-failure
  depends_on: [controller]
  volumes: ["secret:/var/lib/stplab:ro"]
  environment:
    STPLAB_SECRET_FILE: /var/lib/stplab/secret
    STPLAB_WAKER_PORT: "7101"

services:
  controller:
    image: "stplab:0.1.0"
    init: true
    read_only: true
    cap_drop: [ALL]
    pull_policy: never
    security_opt: [no-new-privileges]
    restart: on-failure
    build:
      context: ../dist
      dockerfile: ../docker/Dockerfile
      args:
        BASE: "${STPLAB_BASE_IMAGE:-node:24-alpine}"
    command: [stplab.mjs, compose-controller]
    ports: ["127.0.0.1::7100", "127.0.0.1::7102"]
    volumes: ["secret:/var/lib/stplab"]
    labels:
      stplab.lab: triangle
      stplab.digest: 9a34bfd42bf3
      stplab.role: controller
    environment:
      STPLAB_SECRET_FILE: /var/lib/stplab/secret
      STPLAB_LAB_TEXT: |
        version: 1
        name: triangle
        defaults: {portfast: true}
        bridges:
          root: {priority: 4096}
          west: {priority: 8192}
          east: {}
        hosts: [pc, server]
        links:
          - [west:1, root:1]
          - [east:1, root:2]
          - {endpoints: [east:2, west:2], transport: ws}
          - [pc, east:3]
          - [server, west:3]
        probes:
          - {from: pc, to: server, interval: 5ms}

  root:
    <<: *node
    labels:
      stplab.lab: triangle
      stplab.digest: 9a34bfd42bf3
      stplab.node: root

  west:
    <<: *node
    labels:
      stplab.lab: triangle
      stplab.digest: 9a34bfd42bf3
      stplab.node: west

  east:
    <<: *node
    labels:
      stplab.lab: triangle
      stplab.digest: 9a34bfd42bf3
      stplab.node: east

  pc:
    <<: *node
    labels:
      stplab.lab: triangle
      stplab.digest: 9a34bfd42bf3
      stplab.node: pc

  server:
    <<: *node
    labels:
      stplab.lab: triangle
      stplab.digest: 9a34bfd42bf3
      stplab.node: server

networks:
  default:
    labels:
      stplab.lab: triangle

volumes:
  secret:
    labels:
      stplab.lab: triangle
