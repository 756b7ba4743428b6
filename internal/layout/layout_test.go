package layout

import (
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestHasPointers(t *testing.T) {
	type plain struct {
		_ [0]*int
		_ [3]struct{ _ complex128 }
		_ uintptr
	}
	type buried struct {
		_ plain
		_ [2]struct{ _ *int }
	}
	for i, has := range []bool{HasPointers[bool](), HasPointers[struct{}](), HasPointers[plain]()} {
		if has {
			t.Errorf("plain type %d has pointers", i)
		}
	}
	for i, has := range []bool{
		HasPointers[buried](), HasPointers[string](), HasPointers[[]int](), HasPointers[map[int]int](),
		HasPointers[chan int](), HasPointers[func()](), HasPointers[any](), HasPointers[unsafe.Pointer](),
	} {
		if !has {
			t.Errorf("the pointers of type %d went unseen", i)
		}
	}
}
