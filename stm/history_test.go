package stm_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

const registers = 3

// A step reads or writes one register.
type step struct {
	register int
	write    bool
	value    int // that it writes, or that it has read
}

// A call is a transaction or a Load.
type call struct {
	steps       []step
	load, fails bool
}

func randomCall(random *rand.Rand) call {
	if random.IntN(4) == 0 {
		return call{steps: []step{{register: random.IntN(registers)}}, load: true}
	}
	c := call{steps: make([]step, 1+random.IntN(4)), fails: random.IntN(8) == 0}
	for i := range c.steps {
		c.steps[i] = step{register: random.IntN(registers), write: random.IntN(3) == 0, value: random.Int()}
	}
	return c
}

// run makes the call and notes what it read. between is called after each step of a transaction.
func (c call) run(vars *[registers]stm.Var[int], between func()) {
	if c.load {
		c.steps[0].value = vars[c.steps[0].register].Load()
		return
	}
	_ = stm.Atomically(func(tx *stm.Tx) error {
		for i, s := range c.steps {
			if s.write {
				vars[s.register].Set(tx, s.value)
			} else {
				c.steps[i].value = vars[s.register].Get(tx)
			}
			between()
		}
		if c.fails {
			return errRefused
		}
		return nil
	})
}

// oneAtATime is the model in which each call has the registers to itself.
var oneAtATime = porcupine.Model{
	Init: func() any { return [registers]int{} },
	Step: func(state, input, _ any) (bool, any) {
		values, c := state.([registers]int), input.(call)
		for _, s := range c.steps {
			if s.write {
				values[s.register] = s.value
			} else if values[s.register] != s.value {
				return false, state
			}
		}
		if c.fails {
			return true, state
		}
		return true, values
	},
}

func TestHistoriesAreStrictlySerializable(t *testing.T) {
	const clients, calls = 4, 60
	for round := range testkit.Scale(100) {
		var (
			vars  [registers]stm.Var[int]
			clock atomic.Int64
			made  [clients][]porcupine.Operation
		)
		testkit.Together(t, clients, func(client int) {
			random := testkit.Random(round*clients + client)
			for range calls {
				c, start := randomCall(random), clock.Add(1)
				c.run(&vars, func() {
					if round%2 == 0 && rand.IntN(3) == 0 { // makes calls overlap on any machine
						runtime.Gosched()
					}
				})
				made[client] = append(made[client], porcupine.Operation{Input: c, Call: start, Return: clock.Add(1)})
			}
		})
		if history := slices.Concat(made[:]...); !porcupine.CheckOperations(oneAtATime, history) {
			t.Fatalf("round %d has no serial order: %+v", round, history)
		}
	}
}

func TestModelRefusesWriteSkew(t *testing.T) {
	readThenWrite := func(read, written int) porcupine.Operation {
		return porcupine.Operation{Input: call{steps: []step{{read, false, 0}, {written, true, 1}}}, Return: 1}
	}
	if porcupine.CheckOperations(oneAtATime, []porcupine.Operation{readThenWrite(0, 1), readThenWrite(1, 0)}) {
		t.Error("the model accepts write skew")
	}
}
