//go:build !race && !purego

package atomics

// amd64 keeps stores in order, so a plain store is a release.
const (
	plainRelease = true
	plainRelaxed = true
)
