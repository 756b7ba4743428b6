package lists

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// A cache line that two cores write in turn costs several times a whole push. The pauses here avoid that. Each is
// bounded, keeps its core and needs nobody else to move, so the lists stay lock-free.

// The pause after a lost race grows fourfold with each loss, from next to nothing to some tens of microseconds, and
// shrinks as much over blocksPerLoss blocks. That gives the winner a long turn if the two keep meeting, and costs little
// if the loser is about to go elsewhere.
const firstPauses, maxLosses, blocksPerLoss = 4, 4, 8

func (l *Local[T]) backOff() {
	l.Clashes++
	spin.For(firstPauses << (2 * l.setback / blocksPerLoss))
	l.setback = min(l.setback+blocksPerLoss, maxLosses*blocksPerLoss)
}

// progressed notes that the handle has come to another block.
func (l *Local[T]) progressed() { l.setback = max(l.setback-1, 0) }

// linked notes that a push has added a block. One that claims ahead is counted when its claims end.
func (l *Local[T]) linked() {
	if !l.claiming {
		l.progressed()
	}
}

const (
	turnPauses = 192 // a few microseconds, in which a busy handle goes through several blocks
	busyCalls  = 8   // what it must do meanwhile for the pause to have paid
)

// fallBack lets a busy pusher get ahead of a popper that has caught up with it, and reports whether it paused.
func (l *Local[T]) fallBack(list List[T]) bool {
	if sched.Simulated || !l.lag.Worth() {
		return false
	}
	l.lag.Settle(growth(list) >= busyCalls)
	return true
}

// giveWay leaves a list to another busy popper for a turn. Two that alternate seldom lose a race, but miss on each call.
func (l *Local[T]) giveWay(list List[T]) {
	if sched.Simulated || !l.company.Worth() {
		return
	}
	change := growth(list)
	busy := max(change, -change) >= busyCalls
	if l.company.Settle(busy); busy {
		l.Clashes++
	}
}

// growth pauses for a turn, and returns by how much the list grew meanwhile.
func growth[T any](list List[T]) int {
	before := list.Len()
	spin.For(turnPauses)
	return list.Len() - before
}
