#!/usr/bin/env bash
# Measures again, rewrites the tables of the manual and the figures that repeat them, and redraws the charts.
# Run it on an idle machine.
#
# Usage: scripts/measure.sh [TABLE...]     all of them by default
#
#   PERCENT=300   measure for so many percent of the usual time
#   SEED=7        draw the everyday programs from this number, and not from a random one
#   DOCS=dir      rewrite a copy of docs/, and the README beside it if there is one
set -euo pipefail
docs=$(realpath "${DOCS:-$(dirname "$0")/../docs}")
cd "$(dirname "$0")/.."

readonly docs percent=${PERCENT:-100} seed=${SEED:-$RANDOM}
readonly tables=(everyday nofence one-cpu 64-ps crowd lives costs selects ordered
  rivals headline features grid latency length builds papers baselines bags order order-work sweeps traffic
  stm stm-peers stm-sleep work map pgzip priority preference folding)

fail() {
  echo "measure: $1" >&2
  exit 2
}

# scaled prints so many milliseconds, scaled by PERCENT.
scaled() { echo "$((($1 * percent + 99) / 100))ms"; }

poolbench() { echo "go run ./cmd/poolbench -suite $1 -duration $(scaled "$2") -json"; }

# on_one_cpu prints a poolbench command that has so many Ps, and only the first CPU that this script may use.
on_one_cpu() { # Ps, flags, milliseconds
  local cpu
  cpu=$(sed -nE 's/^Cpus_allowed_list:\s*([0-9]+).*/\1/p' /proc/self/status)
  poolbench "$2" "$3" | sed "s/^go run/& -exec 'env GOMAXPROCS=$1 taskset -c $cpu'/"
}

peerbench() { echo "go -C internal/measure/peers run ./cmd/peerbench -suite $1 -duration $(scaled "$2") -json"; }

# turns prints a -benchtime of so many iterations, scaled by PERCENT.
turns() { echo "$((($1 * percent + 99) / 100))x"; }

gobench() { # package, pattern, -benchtime, count
  local go=go package=$1
  [[ $package != ./internal/measure/peers/* ]] || go="go -C internal/measure/peers" package=.${package#./internal/measure/peers}
  echo "$go test -vet=off -run '^$' -bench '$2' -benchtime $3 -count $4 $package"
}

builds() {
  local flags
  flags="-workload 1:1,8:8,1:1-nohandles,8:8-nohandles -pool chan,shoal -duration $(scaled 400) -json"
  echo "go run ./cmd/poolbench $flags"
  echo "SHOAL_DISABLE=membarrier go run ./cmd/poolbench $flags"
  echo "go run -tags purego ./cmd/poolbench $flags"
}

# commands prints a table's commands, one to a line. They are run as printed, and the page shows them.
commands() {
  case $1 in
    everyday) poolbench "everyday -seed $seed -cells 24" 1200 ;;
    nofence) echo "SHOAL_DISABLE=membarrier $(poolbench "everyday -seed $seed" 1000)" ;;
    one-cpu) on_one_cpu 1 "everyday -seed $seed" 600 ;;
    64-ps) on_one_cpu 64 "everyday -seed $seed -cells 6" 1000 ;;
    crowd) on_one_cpu 64 "headline -workload 8:8,8:8-nohandles -producers 32 -consumers 32 -capacity 1024" 1000 ;;
    lives) gobench ./internal/measure/everyday Lives "$(turns 9)" 1 ;;
    costs) gobench ./internal/measure/everyday Costs "$(turns 7)" 1 ;;
    selects) gobench ./internal/measure/everyday Selects "$(turns 7)" 1 ;;
    ordered) peerbench "ordered -pool 'chan,fifo,xsync*,atomic_queue*'" 600 ;;
    rivals) peerbench "rivals -pool chan,shoal,fifo,mutex,xsync,lscq,moodycamel" 1000 ;;
    headline) poolbench headline 2000 ;;
    features) poolbench features 500 ;;
    grid) poolbench grid 400 ;;
    latency) poolbench latency 500 ;;
    length) poolbench length 100 ;;
    builds) builds ;;
    papers) poolbench "papers -pool chan,shoal" 300 ;;
    baselines) peerbench "baselines -pool 'chan,shoal,salsa*,concbag,ws-*,ms-queue'" 150 ;;
    bags) poolbench bags 150 ;;
    order) poolbench order 100 ;;
    order-work) echo "$(poolbench order-work 100) -pool scal-queue-k1,scal-queue,scal-stack,scal-priority" ;;
    sweeps) poolbench sweeps 150 ;;
    traffic) echo "go run -tags shoalsim ./internal/measure/traffic" ;;
    stm) gobench ./stm 'Reservations|Packets|Transfers' "$(turns 21)" 1 ;;
    stm-peers) gobench ./internal/measure/peers/stmpeers Transfers "$(turns 41)" 1 ;;
    stm-sleep) gobench ./internal/measure/peers/stmpeers 'Buffer|Token' "$(turns 21)" 1 ;;
    work) gobench ./internal/measure/peers/workpeers 'Roots|Tree|Lopsided|Short' "$(scaled 100)" 3 ;;
    map) gobench ./internal/measure/peers/workpeers Map "$(turns 5)" 1 ;;
    pgzip) gobench ./examples/pgzip Pgzip 1x 1 ;;
    priority) gobench ./pools/scal PriorityQueue "$(scaled 200)" 5 ;;
    preference) gobench ./pools/cdma Preference "$(scaled 100)" 3 ;;
    folding) gobench ./internal/lists EmptyScan "$(scaled 50)" 5 ;;
    *) fail "no table is named '$1'; the names are: ${tables[*]}" ;;
  esac
}

# transcribe runs the commands on its input, and prints each before its output.
transcribe() {
  local command
  while read -r command; do
    echo "\$ $command"
    bash -c "$command" </dev/null || return
  done
}

[[ $percent =~ ^[1-9][0-9]{0,4}$ ]] || fail "PERCENT is '$percent': want a whole number from 1 to 99999"
[[ $seed =~ ^[0-9]{1,18}$ ]] || fail "SEED is '$seed': want a whole number"
[[ -f $docs/performance.md ]] || fail "$docs has no performance.md"
(($# > 0)) || set -- "${tables[@]}"
for table in "$@"; do commands "$table" >/dev/null; done # finds a wrong name before anything is measured

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go -C internal/measure/peers build -o "$scratch/publish" ./cmd/publish

# A table that fails stays as it was, and the others are still measured.
failed=()
for table in "$@"; do
  start=$SECONDS
  if commands "$table" | transcribe >"$scratch/output" && "$scratch/publish" "$docs" "$table" <"$scratch/output"; then
    echo "measure: $table, $((SECONDS - start)) s"
  else
    tail -n 20 "$scratch/output" >&2
    failed+=("$table")
  fi
done
echo "measure: $SECONDS s in all"
if ((${#failed[@]} > 0)); then
  echo "measure: failed: ${failed[*]}" >&2
  exit 1
fi
