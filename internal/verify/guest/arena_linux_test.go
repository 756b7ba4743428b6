package guest_test

import (
	"testing"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/internal/verify/guest"
)

// job has a pointer, and a size that divides no page.
type job struct {
	_ [2]uint64
	_ *int
}

func burst[T any](a *arena.Arena[T], node, bytes int) []*arena.Chunk[T] {
	chunks := make([]*arena.Chunk[T], bytes/a.ChunkBytes())
	for i := range chunks {
		chunks[i] = a.Alloc(node)
		clear(chunks[i].Items())
	}
	return chunks
}

func TestGuestChunksLieOnTheirNode(t *testing.T) {
	guest.Only(t)
	t.Run("uint64", checkChunksLieOnTheirNode[uint64])
	t.Run("job", checkChunksLieOnTheirNode[job])
}

// checkChunksLieOnTheirNode serves all nodes in turn, so that their slabs are neighbours. The second round reuses them.
func checkChunksLieOnTheirNode[T any](t *testing.T) {
	a, err := arena.New[T](arena.Fit[T](8 << 10))
	must(t, err)
	for caller := range 2 {
		chunks := make([][]*arena.Chunk[T], len(homes))
		guest.On(t, caller, func() {
			for range 64 {
				for node := range chunks {
					chunks[node] = append(chunks[node], burst(a, node, 64<<10)...)
				}
			}
		})
		for node, home := range homes {
			var nodes []int32
			for _, c := range chunks[node] {
				nodes = append(nodes, nodesOf(t, c.Items())...)
				c.Free()
			}
			requireMostOn(t, nodes, home)
		}
	}
}

// requireMostOn requires 90% of some pages to be on node.
func requireMostOn(t *testing.T, nodes []int32, node int) {
	t.Helper()
	right := 0
	for _, got := range nodes {
		if int(got) == node {
			right++
		}
	}
	if right == 0 || right*10 < len(nodes)*9 {
		t.Errorf("only %d of %d pages are on node %d", right, len(nodes), node)
	}
}
