#!/usr/bin/env bash
# Boots an emulated Linux machine with three NUMA nodes, and runs every test named TestGuest... in it, once with
# libnuma and once built without cgo. Such a test starts with guest.Only(t), from internal/verify/guest, which also describes
# the machine. Last, it removes the library and checks that a build with cgo falls back to system calls.
#
# Usage: scripts/numa-guest.sh [PACKAGE...]     by default, every package that has such a test
#
# Needs Debian on amd64, a C compiler, and the packages qemu-system-x86, busybox-static, cpio and libnuma1. The first
# run downloads Debian's cloud kernel into the user's cache folder; SHOAL_GUEST_KERNEL names another image instead.
# On a busy machine, SHOAL_GUEST_SECONDS raises the time limit.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly limit=${SHOAL_GUEST_SECONDS:-400} # how long the emulator may run

fail() {
  echo "numa-guest: $*" >&2
  exit 1
}

for tool in qemu-system-x86_64 busybox cpio; do
  command -v "$tool" >/dev/null || fail "$tool is missing: install qemu-system-x86, busybox-static and cpio"
done
libnuma=/usr/lib/x86_64-linux-gnu/libnuma.so.1
[[ -e $libnuma ]] || fail "$libnuma is missing: install libnuma1"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

fetch_kernel() {
  local package
  package=$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends: linux-image/ && !n++ { print $2 }') || true
  [[ -n $package ]] || fail "apt does not know linux-image-cloud-amd64: run apt-get update, or set SHOAL_GUEST_KERNEL"
  (cd "$work" && apt-get download -qq "$package") || fail "cannot download $package: run apt-get update"
  mkdir -p "$(dirname "$kernel")"
  dpkg-deb --fsys-tarfile "$work"/*.deb | tar -xO --wildcards './boot/vmlinuz-*' >"$kernel.$$"
  mv "$kernel.$$" "$kernel"
}

kernel=${SHOAL_GUEST_KERNEL:-${XDG_CACHE_HOME:-$HOME/.cache}/shoal/vmlinuz}
if [[ ! -s $kernel ]]; then
  [[ -z ${SHOAL_GUEST_KERNEL:-} ]] || fail "SHOAL_GUEST_KERNEL is $kernel, which is not a kernel image"
  fetch_kernel
fi

# install_libraries copies what the given programs load into the guest.
install_libraries() {
  local library
  { ldd "$@" 2>/dev/null || true; } | awk '/\(0x/ && $(NF-1) ~ /^\// { print $(NF-1) }' | sort -u |
    while read -r library; do install -D "$library" "$root$library"; done
}

packages=("$@")
if ((${#packages[@]} == 0)); then
  mapfile -t packages < <(grep -rl --include='*_test.go' '^func TestGuest' . | xargs -n1 dirname | sort -u)
fi
mkdir -p "$root"/{bin,dev,proc,sys,tmp,cgo,nocgo}
CGO_ENABLED=1 go test -c -ldflags=-s -o "$root/cgo/" "${packages[@]}"
CGO_ENABLED=0 go test -c -ldflags=-s -o "$root/nocgo/" "${packages[@]}"
install "$(command -v busybox)" "$root/bin/busybox"
install -D "$libnuma" "$root$libnuma"
install_libraries "$root/bin/busybox" "$libnuma" "$root"/cgo/*

cat >"$root/init" <<'END'
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs dev /dev
mount -t cgroup2 cgroup /sys/fs/cgroup
echo 0 >/proc/sys/kernel/numa_balancing # or the kernel would move pages itself, and take the credit or the blame

verdict=passed
run() { # program, tests, expected back end
  echo "guest: $1, expecting $3"
  SHOAL_GUEST=$3 "$1" -test.run "$2" -test.v || verdict=failed
}
for test in /cgo/*; do run "$test" ^TestGuest libnuma; done
for test in /nocgo/*; do run "$test" ^TestGuest "system calls"; done
if [ -e /cgo/guest.test ]; then
  rm /usr/lib/*/libnuma.so.1
  run /cgo/guest.test ^TestGuestBackend "system calls"
fi
echo "guest: $verdict"
poweroff -f
END
chmod +x "$root/init"
(cd "$root" && find . | cpio --quiet -o -H newc) >"$work/initramfs"

status=0
timeout --foreground --kill-after=5 "$limit" qemu-system-x86_64 -accel tcg,thread=multi -cpu max -nic none \
  -display none -monitor none -serial stdio -no-reboot -m 768M -smp 6,sockets=3,cores=2 \
  -object memory-backend-ram,id=m0,size=384M -numa node,nodeid=0,cpus=0-1,memdev=m0 \
  -object memory-backend-ram,id=m1,size=384M -numa node,nodeid=1,cpus=2-3,memdev=m1 \
  -numa node,nodeid=2,cpus=4-5 \
  -numa dist,src=0,dst=1,val=20 -numa dist,src=0,dst=2,val=30 -numa dist,src=1,dst=2,val=15 \
  -kernel "$kernel" -initrd "$work/initramfs" -append 'console=ttyS0 quiet panic=-1' </dev/null |
  sed -u -e 's/\r$//' -e '/^=== RUN/d' | tee "$work/log" || status=$?

((status != 124)) || fail "the guest did not finish within $limit seconds"
((status == 0)) || fail "the emulator ended with status $status"
grep -q '^guest: passed$' "$work/log" || fail "tests failed"
if grep -q -e '--- SKIP' -e 'no tests to run' "$work/log"; then
  fail "a test was skipped, or a package has none"
fi
