//go:build shoalsim

package stm_test

import (
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func TestSimHistoriesAreStrictlySerializable(t *testing.T) {
	for seed := range testkit.Scale(24) {
		simulate(t, sim.Config{Runs: 150, Seed: uint64(seed), Weak: true, Procs: 3}, func() {
			var (
				vars    [registers]stm.Var[int]
				history []porcupine.Operation
			)
			random := testkit.Random(seed)
			for range 3 {
				calls := []call{randomCall(random), randomCall(random), randomCall(random)}
				sim.Go(func() {
					for _, c := range calls {
						start := int64(sim.Step())
						c.run(&vars, func() {})
						history = append(history, porcupine.Operation{Input: c, Call: start, Return: int64(sim.Now())})
					}
				})
			}
			if sim.Wait(); !porcupine.CheckOperations(oneAtATime, history) {
				sim.Failf("no serial order: %+v", history)
			}
		})
	}
}
