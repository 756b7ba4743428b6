package pooltest

import (
	"context"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// EveryCallPanics requires each call on p and c but Release to panic with a message that contains want.
func EveryCallPanics(t testing.TB, p Sender[uint64], c Receiver[uint64], want string) {
	t.Helper()
	for _, ctx := range []context.Context{context.Background(), t.Context()} {
		for name, call := range map[string]func(){
			"Put":       func() { _ = p.Put(ctx, 1) },
			"TryPut":    func() { _ = p.TryPut(1) },
			"PutBatch":  func() { _, _ = p.PutBatch(ctx, []uint64{1}) },
			"Get":       func() { _, _ = c.Get(ctx) },
			"TryGet":    func() { _, _ = c.TryGet() },
			"GetBatch":  func() { _, _ = c.GetBatch(ctx, make([]uint64, 1)) },
			"FillBatch": func() { _, _ = c.FillBatch(ctx, make([]uint64, 1), linger) },
			"All":       func() { c.All(ctx)(func(uint64) bool { return false }) },
		} {
			testkit.Panics(t, name, want, call)
		}
	}
}

// useAfterReleasePanics also shows that the mistake harms nobody else, and that a second Release frees no place twice.
func useAfterReleasePanics(sc *scene) {
	p, c := NewSender(sc.pool, Handles), NewReceiver(sc.pool, Handles)
	sc.warm(p, c)
	sc.senders[2], sc.receivers[2] = p, c
	held := min(sc.room(), 10)
	sc.add(2, one, held)
	sc.remove(2, one, 1)
	for range 2 {
		p.Release()
		c.Release()
		sc.senders[3], sc.receivers[3] = NewSender(sc.pool, Handles), NewReceiver(sc.pool, Handles)
		EveryCallPanics(sc, p, c, "Release")
	}
	sc.add(3, tryOne, sc.room()-held+1)
	if sc.capacity != Unbounded {
		sc.waitingPut(sc.Context(), 3, one, 1)
	}
	sc.pool.Close()
	finished()
	EveryCallPanics(sc, p, c, "Release")

	testkit.Panics(sc, "a loop whose consumer was released in its body", "Release", func() {
		for id := range sc.receivers[3].All(sc.Context()) {
			sc.ledger.Got(id)
			sc.receivers[3].Release()
		}
	})
}
