//go:build !race && !purego

package atomics

// arm64 reorders plain stores. The store of sync/atomic is STLR, which is the release we need.
const (
	plainRelease = false
	plainRelaxed = true
)
