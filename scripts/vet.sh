#!/usr/bin/env bash
# Type-checks and vets all code with its tests, for each platform and build tag.
set -euo pipefail
cd "$(dirname "$0")/.."

tool=$(mktemp -d)
trap 'rm -rf "$tool"' EXIT
go -C internal/measure/peers build -o "$tool/vet" ./cmd/vet

vet() { # platform, tags
  echo "vet $*"
  GOOS=${1%/*} GOARCH=${1#*/} GOFLAGS="$(go env GOFLAGS) -tags=${2-}" "$tool/vet" ./...
}

for platform in linux/{amd64,arm64,arm,386,riscv64} darwin/arm64 windows/amd64 freebsd/amd64 js/wasm; do
  vet "$platform"
done
for tags in race nolibnuma purego shoalsim shoalsim,purego; do
  vet linux/amd64 "$tags"
done
vet linux/arm64 purego
