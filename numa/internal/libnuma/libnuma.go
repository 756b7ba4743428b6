//go:build linux && cgo && !nolibnuma && !purego

//nolint:gocritic // it objects to the pointer checks that cgo generates
package libnuma

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/auxv.h>

struct shoal_bitmask { unsigned long bits, *words; };

struct shoal_libnuma {
	long (*mbind)(void *, unsigned long, int, const unsigned long *, unsigned long, unsigned);
	int (*move_pages)(int, unsigned long, void **, const int *, int *, int);
	int (*setaffinity)(int, struct shoal_bitmask *);
};

static int shoal_load(struct shoal_libnuma *lib) {
	// In a static program, the library would bring a second C library, with an errno of its own that Go cannot see.
	if (getauxval(AT_BASE) == 0) return 0;
	void *so = dlopen("libnuma.so.1", RTLD_NOW | RTLD_LOCAL);
	if (so == NULL) return 0;
	int (*available)(void) = dlsym(so, "numa_available");
	lib->mbind = dlsym(so, "mbind");
	lib->move_pages = dlsym(so, "numa_move_pages");
	lib->setaffinity = dlsym(so, "numa_sched_setaffinity");
	return available && lib->mbind && lib->move_pages && lib->setaffinity && available() >= 0;
}

static long shoal_mbind(struct shoal_libnuma *lib, uintptr_t start, unsigned long length, int mode, void *nodes,
		unsigned long bits) {
	return lib->mbind((void *)start, length, mode, nodes, bits, 0);
}

static long shoal_move_pages(struct shoal_libnuma *lib, unsigned long count, void *pages, void *nodes, void *status,
		int flags) {
	return lib->move_pages(0, count, pages, nodes, status, flags);
}

static long shoal_setaffinity(struct shoal_libnuma *lib, void *cpus, unsigned long bits) {
	struct shoal_bitmask mask = {bits, cpus};
	return lib->setaffinity(0, &mask);
}
*/
import "C"

import (
	"cmp"
	"errors"
	"math/bits"
	"unsafe"
)

var errUnexplained = errors.New("libnuma failed without setting errno")

// A Library is a loaded libnuma. Its methods take the arguments of the system calls that they lead to.
type Library struct {
	functions C.struct_shoal_libnuma
}

// Load returns nil if the program is linked statically, or libnuma is not installed or finds that the kernel has no
// NUMA support. Loading runs the library's constructor, which makes NUMA system calls.
func Load() *Library {
	lib := new(Library)
	if C.shoal_load(&lib.functions) == 0 {
		return nil
	}
	return lib
}

// Mbind calls mbind, without flags.
func (l *Library) Mbind(start, length uintptr, mode int, nodes []uint) error {
	result, err := C.shoal_mbind(&l.functions, C.uintptr_t(start), C.ulong(length), C.int(mode), first(nodes),
		C.ulong(len(nodes)*bits.UintSize+1))
	return failure(result, err)
}

// MovePages calls numa_move_pages for this process.
func (l *Library) MovePages(pages []uintptr, nodes, status []int32, flags int) error {
	result, err := C.shoal_move_pages(&l.functions, C.ulong(len(pages)), first(pages), first(nodes), first(status),
		C.int(flags))
	return failure(result, err)
}

// SetAffinity calls numa_sched_setaffinity for this thread.
func (l *Library) SetAffinity(cpus []uint) error {
	result, err := C.shoal_setaffinity(&l.functions, first(cpus), C.ulong(len(cpus)*bits.UintSize))
	return failure(result, err)
}

func first[E uint | uintptr | int32](s []E) unsafe.Pointer {
	return unsafe.Pointer(unsafe.SliceData(s))
}

// failure drops errno after a success, where it means nothing.
func failure(result C.long, errno error) error {
	if result >= 0 {
		return nil
	}
	return cmp.Or(errno, errUnexplained)
}
