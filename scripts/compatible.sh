#!/usr/bin/env bash
# Fails if the working tree breaks a release: by an incompatible change to what that exported, as apidiff judges it, or
# by a missing flag of one of its programs. Then it shows that it notices both.
#
# Usage: scripts/compatible.sh          check
#        scripts/compatible.sh flags    print the programs' flags
#
# Each file in scripts/releases is named after the commit of a release, and holds what "flags" printed there.
set -euo pipefail
cd "$(dirname "$0")/.."

module=$(go list -m) work=$(mktemp -d)
readonly module work
trap 'rm -rf "$work"' EXIT

fail() {
  echo "compatible: $1" >&2
  exit "${2:-1}"
}

# flags prints a line for each program that a user can install, and for each flag in its help.
flags() {
  local programs program
  programs=$(go list -f '{{if eq .Name "main"}}{{.ImportPath}}{{end}}' ./... | sed "s|^$module/||; \|^internal/|d")
  for program in $programs; do
    go build -ldflags=-w -o "$work/program" "./$program"
    echo "$program"
    # A program without flags may take -h for a bad argument.
    { "$work/program" -h 2>&1 </dev/null || true; } | sed -nE "s|^  (-[[:alnum:]_-]+).*|$program \1|p"
  done
}

# breaks prints what the working tree lacks of a release, given its source and its flags.
breaks() {
  "$work/apidiff" "$1" . || fail "cannot compare the interfaces" 2
  comm -23 <(sort "$2") <(sort "$work/flags") | sed 's/.*/- &: removed/'
}

case $* in
  '') ;;
  flags)
    flags
    exit
    ;;
  *) fail "unknown argument '$*': want none, or flags" 2 ;;
esac

for release in scripts/releases/*; do
  git cat-file -e "${release##*/}^{commit}" 2>/dev/null ||
    fail "this checkout lacks the release ${release##*/}: use a git clone, and if it is shallow, git fetch --unshallow" 2
done

flags >"$work/flags"
go -C internal/measure/peers build -ldflags=-w -o "$work/apidiff" ./cmd/apidiff
for release in scripts/releases/*; do
  commit=${release##*/}
  mkdir "$work/$commit"
  git archive "$commit" | tar -x -C "$work/$commit"
  broken=$(breaks "$work/$commit" "$release")
  [[ -z $broken ]] || fail "the working tree breaks the release $commit:"$'\n'"$broken"
  echo "compatible: with $commit"
done

# Had that release had one more function, method and flag, the working tree would have removed them.
printf 'package pools\nfunc Planted() {}\nfunc (*Pool[T]) Planted() {}\n' >"$work/$commit/pools/planted.go"
broken=$(breaks "$work/$commit" <(cat "$release" && echo "cmd/poolbench -planted"))
for loss in 'pools.Planted' '(*Pool[T]).Planted' 'cmd/poolbench -planted'; do
  [[ $broken == *"$loss: removed"* ]] || fail "the loss of $loss went unnoticed; all that was found is:"$'\n'"$broken"
done
echo "compatible: a planted loss of a function, a method and a flag was noticed"
