//go:build race

package guard

// Race reports whether the race detector is on.
const Race = true
