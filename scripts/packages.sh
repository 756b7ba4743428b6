# shellcheck shell=bash disable=SC2034
# The packages that test.sh and emulate.sh run beyond the default build and -race. SHOAL_ALL=1 makes both lists
# the whole library, which takes several times as long: each package's tests compile pools for five types of item.

# Those that hold every file that differs by processor, system or build tag, or depend on such a file directly.
low=(./asm ./atomics ./numa ./arena ./hazard ./internal/{sched,gear,salsacore,lists,tl2} ./pools/internal/perp
  ./pools/work/internal/deque ./stm)
# Those, and the front doors over them.
main=("${low[@]}" ./pools ./pools/fifo)

if [[ ${SHOAL_ALL-} == 1 ]]; then
  main=("${low[@]}" ./pools/...)
  low=("${main[@]}")
fi

# For a build that shares nothing with the default one anyway. It saves an eighth of the compiler's time.
no_debug_info=-gcflags=all=-dwarf=false
