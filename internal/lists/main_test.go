package lists

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var kinds = map[string]Kind{
	"stack":       {},
	"queue":       {FIFO: true},
	"lockedStack": {Locked: true},
	"lockedQueue": {FIFO: true, Locked: true},
}

func eachKind(t *testing.T, test func(*testing.T, Kind)) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) { test(t, kind) })
	}
}
