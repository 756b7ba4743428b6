//go:build race || purego || !(amd64 || arm64)

package atomics

// Every store goes through sync/atomic, where the race detector sees it and no load overtakes it.
const (
	plainRelease = false
	plainRelaxed = false
)
