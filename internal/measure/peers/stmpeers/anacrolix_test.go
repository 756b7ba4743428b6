package stmpeers

import anacrolix "github.com/anacrolix/stm"

// These are the transactions of shoal_test.go.

func anacrolixVars(n int) []*anacrolix.Var {
	vars := make([]*anacrolix.Var, n)
	for i := range vars {
		vars[i] = anacrolix.NewVar(0)
	}
	return vars
}

func anacrolixBuffer(capacity int) buffer {
	slots, head, tail := anacrolixVars(capacity), anacrolix.NewVar(0), anacrolix.NewVar(0)
	return func() (func(int), func() int) {
		item := newItem()
		put := func(tx *anacrolix.Tx) any { //nolint:unparam // the library wants this signature
			at := tx.Get(tail).(int)
			if (at+capacity)%(2*capacity) == tx.Get(head).(int) {
				tx.Retry()
			}
			tx.Set(slots[at%capacity], *item)
			tx.Set(tail, (at+1)%(2*capacity))
			return nil
		}
		take := func(tx *anacrolix.Tx) any { //nolint:unparam // the library wants this signature
			at := tx.Get(head).(int)
			if at == tx.Get(tail).(int) {
				tx.Retry()
			}
			*item = tx.Get(slots[at%capacity]).(int)
			tx.Set(head, (at+1)%(2*capacity))
			return nil
		}
		return func(value int) { *item = value; anacrolix.Atomically(put) },
			func() int { anacrolix.Atomically(take); return *item }
	}
}

func anacrolixRing(variables int) ring {
	turn := anacrolixVars(variables)
	return func(g int) func() {
		next := (g + 1) % ringSize
		own, nexts := turn[g%variables], turn[next%variables]
		pass := func(tx *anacrolix.Tx) any { //nolint:unparam // the library wants this signature
			if tx.Get(own).(int) != g {
				tx.Retry()
			}
			if own != nexts {
				tx.Set(own, next)
			}
			tx.Set(nexts, next)
			return nil
		}
		return func() { anacrolix.Atomically(pass) }
	}
}
