# This image runs every bridge, host and hub, and a Compose lab's controller. Its build context is dist/:
#   docker build --file docker/Dockerfile --tag stplab dist
# Any base image works if it has Node.js 20 or later on its PATH. It does not need a shell.
ARG BASE=node:24-alpine

FROM ${BASE} AS empty
WORKDIR /empty

FROM ${BASE}
LABEL org.opencontainers.image.title=stplab
# A new volume takes its owner from this folder, so the controller can write the lab's secret there.
COPY --from=empty --chown=1000:1000 /empty /var/lib/stplab
COPY --chown=1000:1000 . /opt/stplab/dist/
# The image has no package.json, so only the .mjs extension tells Node.js that the command is an ES module.
COPY --chown=1000:1000 stplab.js /opt/stplab/dist/stplab.mjs
WORKDIR /opt/stplab/dist
USER 1000:1000
ENV STPLAB_LISTEN=0.0.0.0 STPLAB_CONTROL_PORT=7100 MALLOC_ARENA_MAX=1
ENTRYPOINT ["node"]
CMD ["node.cjs"]
