package atomics

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// scaled returns a number of rounds, or a tenth of it under -short.
func scaled(rounds int) int {
	if testing.Short() {
		return rounds / 10
	}
	return rounds
}
