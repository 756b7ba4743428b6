package sched

import (
	"context"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestOnlyTheBackgroundContextIsKnownNeverToEnd(t *testing.T) {
	type wrapper struct{ context.Context }
	cancellable, cancel := context.WithCancel(context.Background())
	defer cancel()
	if CanEnd(context.Background()) || !CanEnd(cancellable) || !CanEnd(wrapper{cancellable}) {
		t.Error("CanEnd is wrong")
	}
}
