#!/usr/bin/env bash
# Proves that the tests can fail. Applies each fault in scripts/faults/ to a copy of the source, one at a time, and
# requires the test that the fault names to pass without it and to fail with it.
#
# Usage: scripts/faults.sh [-v] [PREFIX...]     only the faults whose names begin so; -v shows each failure in full
#
# A fault is a file NAME.fault:
#
#   # What it breaks, and what then goes wrong.
#   file: hazard/handle.go
#   package: ./hazard
#   test: TestSimReaderAgainstReclaimer
#   -	h.record.gear.Fence()
#   +	atomics.LightFence()
#
# The lines with - are whole lines that follow each other in the file, exactly once; indentation does not count. The
# lines with + take their place. Another "file:" line starts another edit. test is a pattern for go test -run.
# Optional: "tags:", by default shoalsim; "expect:", a pattern that the failure's output must match; and "only:", the
# test files to build, which saves compiling the package's others for every fault.
set -euo pipefail
shopt -s nullglob
cd "$(dirname "$0")/.."

readonly limit=120s # for one test. A test that runs out of time has not caught its fault.

verbose=false
if [[ ${1-} == -v ]]; then
  verbose=true
  shift
fi

faults=()
for prefix in "${@:-}"; do
  matches=(scripts/faults/"$prefix"*.fault)
  if ((${#matches[@]} == 0)); then
    echo "faults: no name in scripts/faults/ begins with '$prefix'" >&2
    exit 2
  fi
  faults+=("${matches[@]}")
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
log=$work/log

field() { sed -n "s/^$2: *//p" "$1"; }

# edit FAULT N FILE prints FILE with the fault's Nth edit made, or says why it cannot.
edit() {
  awk -v wanted="$2" '
    function trimmed(s) { gsub(/^[ \t]+|[ \t]+$/, "", s); return s }
    FNR == NR {
      if (/^file:/) edits++
      else if (edits == wanted && /^-/) old[++olds] = trimmed(substr($0, 2))
      else if (edits == wanted && /^\+/) replacement = replacement substr($0, 2) "\n"
      next
    }
    { line[++lines] = $0 }
    END {
      for (i = 1; olds > 0 && i + olds - 1 <= lines; i++) {
        for (j = 1; j <= olds && trimmed(line[i + j - 1]) == old[j]; j++) {}
        if (j > olds) { found++; at = i }
      }
      if (found != 1) {
        printf "the lines to replace occur %d times in %s\n", found, FILENAME > "/dev/stderr"
        exit 1
      }
      for (i = 1; i <= lines; i++) {
        if (i == at) printf "%s", replacement
        if (i < at || i >= at + olds) print line[i]
      }
    }' "$1" "$3"
}

# overlay NAME ENTRY... writes a file that tells go which files to replace or leave out.
overlay() { (IFS=, && echo "{\"Replace\": {${*:2}}}") >"$work/$1.json"; }

# prepare FAULT writes edited copies of the fault's files, and the overlays for a build without and with them.
# The source itself is never touched, and the build cache keeps serving every package that is not affected.
prepare() {
  local n=0 file only entries=()
  local -A copy=()
  only=$(field "$1" only)
  for file in "$(field "$1" package)"/*_test.go; do
    [[ -z $only || " $only " == *" ${file##*/} "* ]] || entries+=("\"$PWD/${file#./}\": \"\"")
  done
  overlay sound "${entries[@]}"
  while read -r file; do
    n=$((n + 1))
    edit "$1" "$n" "${copy[$file]-$file}" >"$work/$n.go" || return 1
    copy[$file]=$work/$n.go
  done < <(field "$1" file)
  for file in "${!copy[@]}"; do
    entries+=("\"$PWD/$file\": \"${copy[$file]}\"")
  done
  overlay faulty "${entries[@]}"
}

# run FAULT [FLAG...] runs the fault's test. Most of the time goes into compiling, which optimizing doubles.
run() {
  local tags
  tags=$(field "$1" tags)
  go test -tags "${tags:-shoalsim}" -vet=off -gcflags='-N -l -dwarf=false' -failfast -timeout "$limit" "${@:2}" \
    -run "$(field "$1" test)" "$(field "$1" package)" >"$log" 2>&1
}

# problem FAULT prints what is wrong, or nothing if the fault was caught.
problem() {
  local name
  : >"$log"
  for name in file package test; do
    [[ -n $(field "$1" $name) ]] || { echo "it has no line '$name:'" && return; }
  done
  if ! prepare "$1" 2>"$log"; then
    echo "it no longer applies"
  elif ! run "$1" -overlay "$work/sound.json"; then # go caches a pass, so faults that share a test pay for this once
    echo "its test fails without it"
  elif grep -qE 'no tests to run|no test files' "$log"; then
    echo "its test does not exist"
  elif run "$1" -count=1 -overlay "$work/faulty.json"; then
    echo "its test passes with it"
  elif grep -qE '\[(build|setup) failed\]' "$log"; then
    echo "it does not compile"
  elif grep -qE '^panic: test timed out|not deterministic|Config.MaxRuns|no run reached' "$log" ||
    ! grep -q -- '--- FAIL' "$log"; then
    echo "its test broke down instead of failing"
  elif ! grep -qE -- "$(field "$1" expect)" "$log"; then
    echo "its test fails, but not as expected"
  fi
}

missed=0
for fault in "${faults[@]}"; do
  name=$(basename "$fault" .fault)
  why=$(problem "$fault")
  if [[ -z $why ]]; then
    printf 'caught  %-38s %s\n' "$name" "$(sed -nE 's/^ *[a-z_]+\.go:[0-9]+: (run [0-9]+: )/\1/p' "$log" | head -1)"
    if $verbose; then cat "$log"; fi
  else
    missed=$((missed + 1))
    printf 'MISSED  %-38s %s\n' "$name" "$why"
    tail -20 "$log" | sed 's/^/        /'
  fi
done
echo "$((${#faults[@]} - missed)) of ${#faults[@]} faults caught"
((missed == 0))
