package lists

import (
	"testing"

	"github.com/shoal/shoal/internal/leaks"
)

func TestMain(m *testing.M) { leaks.Main(m) }
