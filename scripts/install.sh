#!/usr/bin/env bash
# Installs what the other scripts need beyond Go, on Debian or Ubuntu. go test ./... needs none of it.
set -euo pipefail

packages=(g++ libnuma1 libconcurrentqueue-dev libatomic-queue-dev git zip shellcheck)
if [[ $(go env GOHOSTARCH) == amd64 ]]; then
  packages+=(qemu-user qemu-system-x86 runsc busybox-static cpio gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
fi
command -v node >/dev/null || packages+=(nodejs)

missing=()
for package in "${packages[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
if ((${#missing[@]} > 0)); then
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
fi

readonly linter=2.15.0
if [[ $("$(go env GOPATH)/bin/golangci-lint" version --short 2>/dev/null) != "$linter" ]]; then
  GOBIN=$(go env GOPATH)/bin go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$linter"
fi
