//go:build shoalsim

package tl2

// Reset frees a simulated run from the last one, which may have been cut short while a transaction had priority.
func Reset() {
	global.reserved.Store(0)
}
