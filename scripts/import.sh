#!/usr/bin/env bash
# Installs the committed source into a program outside the checkout, as a user would, and runs that: once from a
# module zip in a file proxy, and once from a local git URL.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly module=github.com/shoal/shoal version=v0.0.1
go mod download
downloads=file://$(go env GOMODCACHE)/cache/download # serves shoal's own dependencies
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A module's zip leaves out the modules nested in it.
proxy=$work/proxy/$module/@v
mkdir -p "$proxy" "$work/tree"
git archive --prefix="$module@$version/" HEAD . ':!internal/measure/peers' | tar -x -C "$work/tree"
(cd "$work/tree" && zip -qrD "$proxy/$version.zip" .)
git show HEAD:go.mod >"$proxy/$version.mod"
echo "{\"Version\":\"$version\"}" >"$proxy/$version.info"
echo "$version" >"$proxy/list"

git init -q --bare "$work/shoal.git"
git -C "$work/shoal.git" fetch -q --depth 1 "file://$PWD" "HEAD:refs/tags/$version"

try() { # name, environment
  mkdir "$work/$1"
  cp pools/testdata/imported/main.go "$work/$1"
  (
    cd "$work/$1"
    export "${@:2}" GOMODCACHE="$work/$1.cache" GOSUMDB=off GOFLAGS='-modcacherw -trimpath -buildvcs=false'
    go mod init example.com/user 2>/dev/null
    go get "$module/pools@$version"
    [[ $(go run .) == 500500 ]]
  )
  echo "import: ok from $1"
}

try zip GOPROXY="file://$work/proxy,$downloads"
try git GOPROXY="$downloads" GONOPROXY="$module" GIT_ALLOW_PROTOCOL=file GIT_CONFIG_COUNT=1 \
  GIT_CONFIG_KEY_0="url.file://$work/shoal.git.insteadOf" GIT_CONFIG_VALUE_0="https://$module"
