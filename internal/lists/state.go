package lists

import "math/bits"

// A state is all that changes in a block's use of its slots, in one word. From the lowest bit up:
//
//	present  32 bits  the slots that hold an item which no pop has taken
//	cursor    6 bits  the slots from here on are vacant
//	claimed           the slot before the cursor belongs to one pusher, which has not published it
//	spoiled           a claim was overridden, and its holder may still write that slot, at any time
//	sealed            no push will succeed again
//	version  23 bits  grows with every change but a pop's, and through all the lives of the block
//
// A block never has the same state twice: a pop only clears bits, and a block is given up before its version wraps.
type state uint64

const (
	maxSlots = 32

	oneSlot    state = 1 << maxSlots
	cursorBits state = 63 * oneSlot
	claimed    state = 1 << 38
	spoiled    state = 1 << 39
	sealed     state = 1 << 40

	versionBits       = 23
	oneVersion  state = 1 << (64 - versionBits)
	// wornOut is where a block stops granting claims. It leaves versions for the few changes that can follow.
	wornOut = (1<<versionBits - 16) * oneVersion
)

func (s state) is(flags state) bool { return s&flags != 0 }
func (s state) present() uint32     { return uint32(s) }
func (s state) count() uint64       { return uint64(bits.OnesCount32(s.present())) }
func (s state) cursor() int         { return int(s & cursorBits / oneSlot) }
func (s state) version() uint64     { return uint64(s / oneVersion) }
func (s state) oldest() int         { return bits.TrailingZeros32(s.present()) }
func (s state) youngest() int       { return bits.Len32(s.present()) - 1 }

func (s state) without(slot int) state { return s &^ (1 << (uint(slot) % maxSlots)) }

// used returns the number of slots below the claim, or below the cursor if there is none.
func (s state) used() int { return s.cursor() - int(s&claimed/claimed) }

// spent reports whether all of a block's slots have been used, and no item or claim is left.
func (s state) spent(slots int) bool { return s.present() == 0 && s.used() == slots }

// overridden returns s with its claim, if it has one, taken from the holder.
func (s state) overridden() state {
	if s.is(claimed) {
		return s&^claimed | spoiled
	}
	return s
}

// withdrawn returns s with its claim given back by the holder.
func (s state) withdrawn() state { return s&^claimed - oneSlot }

// claiming returns the state in which the given slot is claimed.
func (s state) claiming(slot int) state {
	return (s&^cursorBits | state(slot+1)*oneSlot | claimed) + oneVersion
}

// publishing returns the state in which the claimed slot is present. With again, the next slot is then claimed, if a
// block of so many slots can grant it.
func (s state) publishing(again bool, slots int) state {
	next := s + 1<<(uint(s/oneSlot-1)%maxSlots) + oneVersion
	if again && s.cursor() < slots && s < wornOut {
		return next + oneSlot
	}
	return next - claimed
}

// listVersion joins the tag of a list's end and the version of the block there, for [Prober].
func listVersion(tag uint64, s state) uint64 { return tag<<versionBits | s.version() }
