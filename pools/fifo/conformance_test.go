package fifo_test

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/pooltest"
)

func TestConformance(t *testing.T) { pooltest.Fifo().RunAll(t, "New") }
