package workload

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/shoal/shoal/numa"
)

// bind ties the calling goroutine, the seat-th of its run and one of the pair-th pair, to its share of the hardware.
func bind(binding Binding, seat, pair int) (unbind func(), err error) {
	switch binding {
	case "":
		return func() {}, nil
	case BindCPU:
		return cpus.bind(seat)
	case BindNode:
		return nodes.bind(pair)
	}
	return nil, fmt.Errorf("binding %q: want %q or %q", binding, BindCPU, BindNode)
}

var (
	cpus  = places{kind: "CPU", list: allCPUs, bindTo: numa.BindCPU}
	nodes = places{kind: "node", list: numa.Nodes, bindTo: numa.BindNode}
)

func allCPUs() (all []int) {
	for _, node := range numa.Nodes() {
		all = append(all, numa.CPUs(node)...)
	}
	return all
}

// places deals out the CPUs, or the nodes, that this process may use.
type places struct {
	kind   string
	list   func() []int
	bindTo func(int) (unbind func(), err error)

	once    sync.Once
	usable  []int
	refusal error // why the last unusable one was
}

func (p *places) bind(i int) (unbind func(), err error) {
	p.once.Do(func() {
		p.refusal = errors.ErrUnsupported
		p.usable = slices.DeleteFunc(slices.Clone(p.list()), func(place int) bool {
			unbind, err := p.bindTo(place)
			if err != nil {
				p.refusal = err
				return true
			}
			unbind()
			return false
		})
	})
	if len(p.usable) == 0 {
		return nil, fmt.Errorf("no %s to bind to with the NUMA back end %q: %w", p.kind, numa.Backend(), p.refusal)
	}
	return p.bindTo(p.usable[i%len(p.usable)])
}
