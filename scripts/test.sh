#!/usr/bin/env bash
# Runs the tests on this machine's own processor, in each kind of build.
#
# Usage: scripts/test.sh [BUILD...]     default race purego nocgo checkptr nofence oldest next peers; by default, all
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

oldest_go=go$(go list -m -f '{{.GoVersion}}')
readonly oldest_go next_go=go1.27.3

short() { go test -vet=off -short "$@"; }

(($# > 0)) || set -- default race purego nocgo checkptr nofence oldest next peers
for build in "$@"; do
  echo "test: $build"
  case $build in
    default) go test ./... ;;
    race) short -race "$no_debug_info" "${low[@]}" ./pools/... ./internal/verify/bagtest ./examples/... ;;
    purego) short -tags purego "${main[@]}" ;;
    nocgo) CGO_ENABLED=0 short "${low[@]}" ;;
    checkptr) short "$no_debug_info -d=checkptr" "${main[@]}" ;;
    nofence) SHOAL_DISABLE=membarrier short ./hazard ./internal/salsacore ./pools/salsa ./pools ./pools/work ;;
    oldest) GOTOOLCHAIN=$oldest_go short "$no_debug_info" "${low[@]}" ./internal/{disable,layout,roster,spin,topology} ./pools/... ;;
    next) GOTOOLCHAIN=$next_go short "$no_debug_info" "${main[@]}" ;;
    peers) go -C internal/measure/peers test -vet=off ./... ;;
    *)
      echo "test: unknown build '$build'" >&2
      exit 2
      ;;
  esac
done
