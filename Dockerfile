# One image holds sunder, sunder-master and sunder-worker. Both bases must be of one Debian release, since the programs
# link against its COIN-OR libraries. Where no image can be pulled, scripts/base-images.sh makes them.
ARG GO_IMAGE=golang:1.26-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${GO_IMAGE} AS modules
ENV CGO_ENABLED=1 GOFLAGS="-trimpath -buildvcs=false"
WORKDIR /src
COPY scripts/setup.sh scripts/
RUN scripts/setup.sh && rm -rf /var/lib/apt/lists/*
COPY go.mod go.sum ./
RUN go mod download

# The list of imported packages seldom changes with the source, so the layer that compiles them stays cached. A cache
# mount would do the same, but needs BuildKit.
FROM modules AS imports
COPY . .
RUN go list -deps -f '{{if not (and .Module .Module.Main)}}{{.ImportPath}}{{end}}' ./cmd/... >/imports \
    && sort -o /imports /imports

FROM modules AS build
COPY --from=imports /imports /imports
RUN xargs go build </imports
COPY . .
RUN go build -ldflags='-s -w' -o /out/ ./cmd/sunder ./cmd/master ./cmd/worker \
    && mv /out/master /out/sunder-master \
    && mv /out/worker /out/sunder-worker

FROM ${RUNTIME_IMAGE}
RUN apt-get update \
    && apt-get install --yes --no-install-recommends coinor-libcbc3 coinor-libcgl1 coinor-libclp1 \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*
# A new volume takes its owner and mode from the folder that it covers.
RUN groupadd --gid 10001 sunder \
    && useradd --uid 10001 --gid sunder --no-log-init --no-create-home --shell /usr/sbin/nologin sunder \
    && install -d -o sunder -g sunder -m 0700 /var/lib/sunder /run/sunder
COPY --from=build /out/ /usr/local/bin/
USER 10001:10001
CMD ["sunder", "--help"]
