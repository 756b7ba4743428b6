//go:build amd64 && !race && !purego && !shoalsim

package tl2

// plainLoads lets a reader copy a cell by assignment. amd64 keeps loads in order, the compiler moves none across an
// atomic load, and Go's memory model forbids it to split a word.
const plainLoads = true
