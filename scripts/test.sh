#!/usr/bin/env bash
# Runs the tests on this machine's own processor, in each kind of build.
#
# Usage: scripts/test.sh [BUILD...]     default race purego nocgo checkptr nofence next peers; all of them by default
set -euo pipefail
cd "$(dirname "$0")/.."

readonly next_go=go1.27.3
# The packages in which cgo or the heavy fence makes a difference.
readonly runtime_layer=(./asm ./atomics ./numa ./arena ./hazard ./internal/salsacore ./pools/salsa ./pools)

(($# > 0)) || set -- default race purego nocgo checkptr nofence next peers
for build in "$@"; do
  echo "test: $build"
  case $build in
    default) go test ./... ;;
    race) go test -vet=off -race ./... ;;
    purego) go test -vet=off -tags purego -short ./... ;;
    nocgo) CGO_ENABLED=0 go test -vet=off -short "${runtime_layer[@]}" ;;
    checkptr) go test -vet=off -gcflags=all=-d=checkptr -short ./... ;;
    nofence) SHOAL_DISABLE=membarrier go test -vet=off -short ./hazard ./internal/salsacore ./pools/salsa ./pools ./pools/work ;;
    next)
      GOTOOLCHAIN=$next_go go test -vet=off -short ./...
      GOTOOLCHAIN=$next_go go test -vet=off -run '^TestTheCompiledFastPath$' ./pools
      ;;
    peers) go -C internal/peers test ./... ;;
    *)
      echo "test: unknown build '$build'" >&2
      exit 2
      ;;
  esac
done
