#!/usr/bin/env bash
# Type-checks and vets all code with its tests, for each platform and build tag that the other jobs do not compile.
set -euo pipefail
cd "$(dirname "$0")/.."

vet() { # GOOS/GOARCH, tags
  echo "vet $*"
  GOOS=${1%/*} GOARCH=${1#*/} go vet -tags "${2-}" ./...
}

for platform in darwin/arm64 windows/amd64 freebsd/amd64 linux/riscv64 js/wasm linux/arm64 linux/arm; do
  vet "$platform"
done
for tags in nolibnuma race shoalsim; do
  vet "$(go env GOHOSTOS)/$(go env GOHOSTARCH)" "$tags"
done
