package salsa

import (
	"errors"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/roster"
	"github.com/shoal/shoal/internal/salsacore"
)

// Config tunes a Bag. The zero Config is a good default.
type Config struct {
	// ChunkSize is the number of items in a chunk, 1 to 2^20. The default is as many as fill about 8 KiB, in
	// whole pages on a machine with several NUMA nodes. A producer's first chunks are smaller, so that a bag of a few
	// items is small, and a chunk of very large items stops at 256 MiB.
	ChunkSize int
}

// A Bag holds any number of items, in no order. Any goroutine may make handles at any time.
type Bag[T any] struct {
	face[T]
	// live keeps the handles' states reachable, so that a handle which is dropped can be released.
	live roster.Roster[*lifetime]
}

type face[T any] = salsacore.Face[T]

var _ = New[int] // see package inline

// New returns an empty bag.
func New[T any](cfg Config) (*Bag[T], error) {
	err := errors.Join(guard.Field("salsa: Config.ChunkSize", cfg.ChunkSize, 1, salsacore.MaxChunkSize), disable.Err())
	if err != nil {
		return nil, err
	}
	core, err := salsacore.New[T](salsacore.Options{ChunkSize: cfg.ChunkSize})
	if err != nil {
		return nil, err
	}
	return &Bag[T]{face: salsacore.Wrap(core)}, nil
}

func (b *Bag[T]) core() *salsacore.Bag[T] {
	if b == nil || b.face == (face[T]{}) {
		panic(guard.Zero("salsa.Bag", "salsa.New"))
	}
	return salsacore.Unwrap[T](b)
}

// A lifetime is a handle's entry in Bag.live.
type lifetime struct {
	live *roster.Roster[*lifetime]
	// ended is set by whoever releases the handle.
	ended atomics.Word
}

func (l *lifetime) Gone() bool { return l.ended.Load() != 0 }

func (l *lifetime) begin(live *roster.Roster[*lifetime]) {
	l.live = live
	live.Add(l)
}

func (l *lifetime) end() {
	l.ended.Store(1)
	l.live.Left()
}
