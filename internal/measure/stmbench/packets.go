package stmbench

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
)

const (
	mostFragments = 16      // of one flow
	window        = 1 << 14 // packets that arrive in random order
)

// packets reassembles flows. An operation takes the next packet from a queue in one transaction, and files it in a map
// in another. The packet that completes a flow takes the flow's fragments out again, in order.
type packets[X, V any, P nodeVariable[X, V]] struct {
	run       runner[X]
	queue     []packet
	head      V             // its value is the number of packets taken from queue
	arrived   tree[X, V, P] // from a flow to the number of its fragments so far
	fragments tree[X, V, P] // from a fragment's key to its payload
	sent      []uint32      // the digest of each flow
	received  []atomic.Uint32
	failure   error // what was wrong with an earlier turn
}

type packet struct{ flow, index, length, payload int32 }

func fragmentKey(flow, index int32) int32 { return flow*mostFragments + index }

// digest adds a payload to the digest of those before it.
func digest(before uint32, payload int32) uint32 { return before*31 + uint32(payload) }

// Prepare checks the last turn first, since it replaces the digests.
func (p *packets[X, V, P]) Prepare(n int) {
	p.failure = p.Check()
	random := rand.New(rand.NewPCG(2, 0))
	p.queue, p.sent = make([]packet, 0, n), nil
	for flow := int32(0); len(p.queue) < n; flow++ {
		length, sum := int32(min(1+random.IntN(mostFragments), n-len(p.queue))), uint32(0)
		for index := range length {
			payload := random.Int32()
			p.queue, sum = append(p.queue, packet{flow, index, length, payload}), digest(sum, payload)
		}
		p.sent = append(p.sent, sum)
	}
	for part := range slices.Chunk(p.queue, window) {
		random.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
	}
	p.received = make([]atomic.Uint32, len(p.sent))
	p.run.must(func(tx X) error {
		P(&p.head).Set(tx, node[V]{})
		return nil
	})
}

func (p *packets[X, V, P]) Worker(*rand.Rand) func() {
	var (
		next     packet
		sum      uint32
		complete bool
	)
	take := p.run.bind(func(tx X) {
		head := P(&p.head).Get(tx)
		next = p.queue[head.value]
		head.value++
		P(&p.head).Set(tx, head)
	})
	file := p.run.bind(func(tx X) { sum, complete = p.file(tx, next) })
	return func() {
		take()
		file()
		if complete {
			p.received[next.flow].Add(sum)
		}
	}
}

func (p *packets[X, V, P]) file(tx X, next packet) (sum uint32, complete bool) {
	p.fragments.insert(tx, fragmentKey(next.flow, next.index), next.payload)
	switch at, n := p.arrived.find(tx, next.flow); {
	case n.value+1 == next.length:
		p.arrived.remove(tx, next.flow)
		for index := range next.length {
			payload, _ := p.fragments.remove(tx, fragmentKey(next.flow, index))
			sum = digest(sum, payload)
		}
		return sum, true
	case at == nil:
		p.arrived.insert(tx, next.flow, 1)
	default:
		n.value++
		P(at).Set(tx, n)
	}
	return 0, false
}

// Check finds each flow received once and intact, and nothing left in the maps, in every turn so far.
func (p *packets[X, V, P]) Check() error {
	if p.failure != nil {
		return p.failure
	}
	for flow, want := range p.sent {
		if got := p.received[flow].Load(); got != want {
			return fmt.Errorf("flow %d was received with the digest %#x, but sent with %#x", flow, got, want)
		}
	}
	left := 0
	p.arrived.walk(p.run, func(_, _ int32) { left++ })
	p.fragments.walk(p.run, func(_, _ int32) { left++ })
	if left > 0 {
		return fmt.Errorf("%d keys are left in the maps", left)
	}
	return nil
}
