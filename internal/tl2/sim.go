//go:build shoalsim

package tl2

// Reset frees a simulated run from the last one, which may have been cut short at any step.
func Reset() {
	global.unflagged.Store(0)
	global.holders.Store(0)
	lines.open = nil
	table[0].chains, table[0].locks, table[0].spare, tickets.byGoroutine = nil, 0, nil, nil
}
