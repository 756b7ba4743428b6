package stmpeers

import "github.com/shoal/shoal/stm"

// These are the transactions of anacrolix_test.go. Calls through a shared adapter would add frames for each Retry to
// unwind, which no program has.

func shoalVars(n int) []*stm.Var[int] {
	vars := make([]*stm.Var[int], n)
	for i := range vars {
		vars[i] = stm.NewVar(0)
	}
	return vars
}

func shoalBuffer(capacity int) buffer {
	slots, head, tail := shoalVars(capacity), stm.NewVar(0), stm.NewVar(0)
	return func() (func(int), func() int) {
		item := newItem()
		put := func(tx *stm.Tx) error { //nolint:unparam // the library wants this signature
			at := tail.Get(tx)
			if (at+capacity)%(2*capacity) == head.Get(tx) {
				tx.Retry()
			}
			slots[at%capacity].Set(tx, *item)
			tail.Set(tx, (at+1)%(2*capacity))
			return nil
		}
		take := func(tx *stm.Tx) error { //nolint:unparam // the library wants this signature
			at := head.Get(tx)
			if at == tail.Get(tx) {
				tx.Retry()
			}
			*item = slots[at%capacity].Get(tx)
			head.Set(tx, (at+1)%(2*capacity))
			return nil
		}
		return func(value int) { *item = value; _ = stm.Atomically(put) },
			func() int { _ = stm.Atomically(take); return *item }
	}
}

func shoalRing(variables int) ring {
	turn := shoalVars(variables)
	return func(g int) func() {
		next := (g + 1) % ringSize
		own, nexts := turn[g%variables], turn[next%variables]
		pass := func(tx *stm.Tx) error { //nolint:unparam // the library wants this signature
			if own.Get(tx) != g {
				tx.Retry()
			}
			if own != nexts {
				own.Set(tx, next)
			}
			nexts.Set(tx, next)
			return nil
		}
		return func() { _ = stm.Atomically(pass) }
	}
}
