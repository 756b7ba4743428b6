//go:build amd64 || arm64

package ring

import (
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
)

func TestEachEndIsOneCacheLine(t *testing.T) {
	var r Ring[string]
	if got, want := [...]uintptr{unsafe.Offsetof(r.tail), unsafe.Offsetof(r.head), unsafe.Sizeof(r)},
		[...]uintptr{atomics.CacheLine, 2 * atomics.CacheLine, 3 * atomics.CacheLine}; got != want {
		t.Errorf("the tail, the head and the end are at %v, want %v", got, want)
	}
}
