#!/usr/bin/env bash
# Runs the short tests for other processors, under QEMU or Node.js. That checks instructions, alignment and
# fallbacks. It does not check arm64's weak ordering, and its timings mean nothing.
#
# Usage: scripts/emulate.sh [TARGET...]     old-x86 arm64 arm64-lse arm64-cgo arm wasm; all of them by default
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

readonly limit='timeout --kill-after=5 300' # for one test program

run() { # emulator, arguments for go test
  go test -vet=off -short "${flags[@]}" -exec "$limit $1" "${@:2}"
}

(($# > 0)) || set -- old-x86 arm64 arm64-lse arm64-cgo arm wasm
for target in "$@"; do
  echo "emulate: $target"
  flags=("$no_debug_info")
  case $target in
    old-x86) flags=() && run 'qemu-x86_64 -cpu qemu64' "${low[@]}" ;;
    arm64) GOARCH=arm64 run 'qemu-aarch64 -cpu cortex-a53' "${low[@]}" ;;
    arm64-lse)
      GOARCH=arm64 run 'qemu-aarch64 -cpu neoverse-n1' "${main[@]}"
      GOARCH=arm64 run 'qemu-aarch64 -cpu neoverse-n1' -run '^$' -bench . -benchtime 100x ./asm ./atomics ./hazard |
        awk '/^Benchmark/ { n++; next } { print } END { print n " benchmarks ran"; exit n == 0 }'
      GOARCH=arm64 run 'qemu-aarch64 -cpu neoverse-n1' -run '^$' -bench '/suite=headline' -benchtime 20000x .
      ;;
    arm64-cgo)
      GOARCH=arm64 CGO_ENABLED=1 CC=aarch64-linux-gnu-gcc \
        run 'qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu' ./numa ./arena ./internal/salsacore
      ;;
    arm) GOARCH=arm run qemu-arm "${main[@]}" ;;
    wasm) GOOS=js GOARCH=wasm run "$(go env GOROOT)/lib/wasm/go_js_wasm_exec" ./pools ;;
    *)
      echo "emulate: unknown target '$target'" >&2
      exit 2
      ;;
  esac
done
