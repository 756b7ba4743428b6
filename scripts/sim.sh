#!/usr/bin/env bash
# Runs every test named TestSim... under the simulator.
#
# Usage: scripts/sim.sh [ARGUMENT...]     arguments for go test, such as -v ./hazard; by default, every package with
#                                         such a test, and then the pools as a build without pinning runs them
#
# SHOAL_SIM_DEEPER=1 allows the conformance searches one more preemption and ten times the random runs.
set -euo pipefail
cd "$(dirname "$0")/.."

limit=10m
[[ ${SHOAL_SIM_DEEPER:-0} == 0 ]] || limit=0

if (($# > 0)); then
  exec go test -tags shoalsim -timeout $limit -run '^TestSim' "$@"
fi

packages=()
while read -r dir; do
  if grep -qs '^func TestSim' "$dir"/*_test.go; then packages+=("$dir"); fi
done < <(go list -tags shoalsim -f '{{.Dir}}' ./...)

go test -tags shoalsim -timeout $limit -run '^TestSim' "${packages[@]}"
go test -tags shoalsim,purego -timeout $limit -run '^TestSimBorrowedHandles$' ./pools
