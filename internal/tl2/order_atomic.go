//go:build !amd64 || race || purego || shoalsim

package tl2

// plainLoads is false where the processor may reorder loads, or where the race detector or the simulator must see them.
const plainLoads = false
