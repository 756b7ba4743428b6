#!/usr/bin/env bash
# Lints all Go code with its tests, in both modules and with the tags that swap files, and the shell scripts.
set -euo pipefail
cd "$(dirname "$0")/.."

lint=$(go env GOPATH)/bin/golangci-lint
"$lint" run ./...
"$lint" run --build-tags shoalsim,purego ./...
(cd internal/peers && "$lint" run ./...)
go mod tidy -diff
go -C internal/peers mod tidy -diff
shellcheck -x .ci/run scripts/*.sh
