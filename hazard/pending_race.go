//go:build race

package hazard

import "sync"

// pending is the set of objects that are retired and not yet reclaimed, by whichever handle.
type pending[T any] struct{ objects sync.Map }

func (p *pending[T]) add(object *T) {
	if _, again := p.objects.LoadOrStore(object, nil); again {
		panic(retiredTwice)
	}
}

func (p *pending[T]) remove(object *T) { p.objects.Delete(object) }
