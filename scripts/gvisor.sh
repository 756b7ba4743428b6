#!/usr/bin/env bash
# Runs the short tests under gVisor, whose membarrier takes milliseconds, and then a short benchmark with and without
# SHOAL_DISABLE=membarrier. The tests require that a slow membarrier is not used, so the two should be level. The
# sandbox has no network. Where it cannot start, as in many containers, the script says so and passes.
#
# Usage: scripts/gvisor.sh [PACKAGE...]     by default, atomics and pools
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

sandbox=(runsc --network=none --ignore-cgroups --root="$work/state")
((EUID == 0)) || sandbox+=(--rootless)
sandbox+=("do")
if ! refusal=$(timeout --kill-after=5 30 "${sandbox[@]}" true 2>&1); then
  echo "gvisor: NOT RUN, because runsc does not start on this machine: $refusal"
  exit 0
fi

(($# > 0)) || set -- ./atomics ./pools
go test -vet=off -short -exec "${sandbox[*]}" "$@"

go build -o "$work/poolbench" ./cmd/poolbench
for disabled in '' membarrier; do
  echo "gvisor: SHOAL_DISABLE=$disabled"
  SHOAL_DISABLE=$disabled "${sandbox[@]}" "$work/poolbench" -workload 1:1,8:8,8:8-nohandles -pool chan,shoal -duration 300ms
done
