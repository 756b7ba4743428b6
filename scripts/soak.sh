#!/usr/bin/env bash
# Moves items through pools of random shapes, capacities, item types and cancellations, under a cap on resident
# memory, and prints the items moved and the memory over time. It is too long for CI. Linux only.
#
# Usage: scripts/soak.sh [-duration 20m] [-memory MIB] [-seed N]
set -euo pipefail
cd "$(dirname "$0")/.."

exec go run ./internal/verify/soak "$@"
