#!/usr/bin/env bash
# Lints all Go code with its tests, in both modules and with the tags that swap files, and the shell scripts.
set -euo pipefail
cd "$(dirname "$0")/.."

# shellcheck disable=SC2016 # the template is for go
files() { # tags
  go list -tags "$1" -f '{{$dir := .Dir}}{{range .GoFiles}}{{$dir}}/{{.}}
{{end}}{{range .TestGoFiles}}{{$dir}}/{{.}}
{{end}}{{range .XTestGoFiles}}{{$dir}}/{{.}}
{{end}}' ./... | grep .
}

lint=$(go env GOPATH)/bin/golangci-lint
"$lint" run ./...
for tags in shoalsim purego; do
  # Only packages that gain a file, since the linter compiles all that it reads.
  mapfile -t packages < <(files "$tags" | grep -vxFf <(files '') | xargs dirname | sort -u)
  "$lint" run --build-tags "$tags" "${packages[@]}"
done
"$lint" run --build-tags shoalsim,purego ./internal/sched
(cd internal/measure/peers && "$lint" run ./...)
go mod tidy -diff
go -C internal/measure/peers mod tidy -diff
shellcheck -x .ci/run scripts/*.sh
