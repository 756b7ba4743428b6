//go:build shoalsim

package tl2

// Reset makes one simulated run independent of the last, which may have been cut short. Cells that were written
// before it must not be used again.
func Reset() {
	global.clock.Store(0)
	global.reserved.Store(0)
	global.marks.Store(0)
}
