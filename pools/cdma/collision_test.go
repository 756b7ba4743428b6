package cdma

import (
	"testing"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/internal/lists"
)

// A watched slot lets the test act just before each probe, as another goroutine could.
type watched struct {
	lists.List[int]
	beforeProbe func()
}

func (w watched) Probe() (uint64, bool) {
	w.beforeProbe()
	return w.List.Probe()
}

// The slots of the test lie between two checkpoints. The item moves between the positions first and last of a
// search, which ends one later on the consumer's own slot.
const stretch, first, last = 16, 0, stretch - 2

type versions [stretch]uint64

// crc is the CRC that an atomics.Fold of v holds.
func (v versions) crc() (crc uint32) {
	for _, version := range v {
		crc = asm.CRC32C(crc, version)
	}
	return crc
}

func (v versions) xor(w versions) versions {
	for i := range v {
		v[i] ^= w[i]
	}
	return v
}

// invisibleChange returns bits, none of the lowest two and some in the first and the last version, whose flipping
// leaves the CRC as it was. A CRC is linear, so Gaussian elimination finds such a set among any 33 bits.
func invisibleChange(t *testing.T) versions {
	type row struct {
		effect uint32
		flips  versions
	}
	var basis []row
	for bit := range 4 * stretch {
		var r row
		r.flips[bit%stretch] = 4 << (bit / stretch)
		r.effect = r.flips.crc() ^ versions{}.crc()
		for _, b := range basis {
			if r.effect^b.effect < r.effect {
				r = row{r.effect ^ b.effect, r.flips.xor(b.flips)}
			}
		}
		if r.effect != 0 {
			basis = append(basis, r)
		} else if r.flips[first] != 0 && r.flips[last] != 0 {
			return r.flips
		}
	}
	t.Fatal("found no collision")
	return versions{}
}

// The bag always holds an item, which dodges both passes of the search. Other items come and go, until the second pass
// sees versions that differ from those of the first but have the same CRC.
func TestVersionsWithOneCRCDoNotFakeAnEmptyBag(t *testing.T) {
	var (
		bag       = newBag(t, Config{Period: stretch})
		c         = bag.NewConsumer()
		local     = bag.depot.NewLocal(bag.slots)
		slots     [stretch]lists.List[int] // in the order of the search
		seen      [2]versions
		colliding = versions{last: 1}.xor(invisibleChange(t))
		probes    int
	)
	copy(bag.slots, lists.NewArray[int](stretch, lists.Kind{Locked: true})) // whose versions can be raised by one
	move := func(from, to int) {
		slots[to].Push(42, &local)
		slots[from].Pop(&local)
	}
	version := func(at int) uint64 { v, _ := slots[at].Probe(); return v }
	interfere := func() {
		pass, at := probes/stretch, probes%stretch
		if probes++; pass > 1 {
			return
		}
		if at == last {
			move(last, first)
		} else if at == first && pass == 1 {
			move(first, last)
		}
		for pass == 1 && version(at) < colliding[at] {
			slots[at].Push(0, &local)
			slots[at].Pop(&local)
		}
		seen[pass][at] = version(at)
	}
	for at, slot := 0, c.cursor.slot; at < stretch; at++ {
		slot = c.cursor.order.Next(slot, stretch)
		slots[at] = bag.slots[slot]
		bag.slots[slot] = watched{slots[at], interfere}
	}
	slots[last].Push(42, &local)

	item, ok := c.Get()
	if seen[0] == seen[1] || seen[0].crc() != seen[1].crc() {
		t.Fatalf("the passes saw %v and %v, which is no collision", seen[0], seen[1])
	}
	if !ok || item != 42 {
		t.Errorf("false empty: Get = %d, %t", item, ok)
	}
}
