#!/usr/bin/env bash
# Type-checks and vets all code with its tests, for each platform and build tag that the other jobs do not compile.
set -euo pipefail
cd "$(dirname "$0")/.."

# vet compiles what a package imports, but needs only its types.
for platform in darwin/arm64 windows/amd64 freebsd/arm linux/riscv64 js/wasm; do
  echo "vet $platform"
  GOOS=${platform%/*} GOARCH=${platform#*/} go vet -gcflags='all=-l -N -dwarf=false' ./...
done

# emulate.sh compiles and runs the rest for arm64 and arm. lint.sh has the default tags, and shoalsim with purego.
GOARCH=arm64 go vet ./asm ./atomics
go vet -tags nolibnuma ./numa
