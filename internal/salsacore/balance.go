package salsacore

import "slices"

const (
	// maxLanes bounds a producer's memory, however many consumers it has met.
	maxLanes = 16
	// probes is how many consumers of each node a producer asks for a spare, before it makes a chunk.
	probes = 4
	// loyalty is how many chunks in a row a producer makes before it looks for spares beyond the nearest consumers.
	// Spares come in bursts, so a short lack of them does not mean that far consumers are faster.
	loyalty = 16
)

// choose returns the lane for the producer's next chunk, and a spare chunk for it or nil. It is the thesis's policy:
// the first consumer on the access list that has a spare, and failing that the nearest. Only loyalty is new.
func (p *Producer[T]) choose() (*lane[T], *chunk[T]) {
	p.access.refresh(p.bag)
	current := p.lane
	if current != nil && current.orphaned() {
		current = nil
	}
	if p.size == p.bag.memory.full {
		if current != nil {
			if spare := current.home.takeSpare(); spare != nil {
				p.foundSpare(current.home)
				return current, spare
			}
		}
		if !p.bag.options.NoBalancing && p.makeRoom() {
			if h, spare := p.findSpare(); spare != nil {
				p.foundSpare(h)
				return p.laneTo(h, h.node), spare
			}
		}
		p.lacked = min(p.lacked+1, loyalty)
	}
	for _, n := range p.access.nodes {
		if current != nil && current.node == n {
			break
		}
		// Producers start at different consumers.
		homes := n.homes.Members()
		for i := range homes {
			if h := homes[(p.id+uint64(i))%uint64(len(homes))]; !h.Gone() && p.makeRoom() {
				return p.laneTo(h, n), nil
			}
		}
	}
	if current != nil {
		return current, nil
	}
	if !p.makeRoom() {
		return p.lane, nil
	}
	return p.laneTo(nil, p.access.nodes[0]), nil
}

func (p *Producer[T]) findSpare() (*home[T], *chunk[T]) {
	for _, n := range p.access.nodes {
		homes := n.homes.Members()
		for range min(len(homes), probes) {
			p.probe = (p.probe + 1) % len(homes)
			if spare := homes[p.probe].takeSpare(); spare != nil {
				return homes[p.probe], spare
			}
		}
		if len(homes) > 0 && p.lacked < loyalty {
			break
		}
	}
	return nil, nil
}

// foundSpare renews the producer's loyalty, if the spare came from its own node.
func (p *Producer[T]) foundSpare(h *home[T]) {
	if h.node == p.access.nodes[0] {
		p.lacked = 0
	}
}

// laneTo returns the producer's lane to h, or starts one.
func (p *Producer[T]) laneTo(h *home[T], n *node[T]) *lane[T] {
	for _, l := range p.lanes {
		if l.home == h {
			return l
		}
	}
	l := &lane[T]{producer: p, home: h, node: n, tail: new(chunk[T])}
	l.head.StoreRelease(l.tail)
	l.sit()
	p.lanes = append(p.lanes, l)
	return l
}

// makeRoom reports whether the producer may start another lane. If it has too many, it ends one that is of no use.
func (p *Producer[T]) makeRoom() bool {
	if len(p.lanes) < maxLanes {
		return true
	}
	i := slices.IndexFunc(p.lanes, func(l *lane[T]) bool {
		return l != p.lane && (l.orphaned() || l.drained.Load() == l.filled())
	})
	if i < 0 {
		return false
	}
	p.lanes[i].ended.Store(1)
	p.lanes = slices.Delete(p.lanes, i, i+1)
	return true
}
