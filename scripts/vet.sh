#!/usr/bin/env bash
# Type-checks and vets all code with its tests, for each platform and build tag that the other jobs do not compile.
set -euo pipefail
cd "$(dirname "$0")/.."

# vet compiles what a package imports, but needs only its types.
vet() { # GOOS/GOARCH, tags, the packages to compile quickly
  echo "vet $1 ${2-}"
  GOOS=${1%/*} GOARCH=${1#*/} go vet -gcflags="${3-all}=-l -N -dwarf=false" -tags "${2-}" ./...
}

for platform in darwin/arm64 windows/amd64 freebsd/amd64 linux/riscv64 js/wasm linux/arm64 linux/arm; do
  vet "$platform"
done
# lint.sh has the default tags, and shoalsim with purego.
vet "$(go env GOHOSTOS)/$(go env GOHOSTARCH)" nolibnuma,shoalsim ./...
