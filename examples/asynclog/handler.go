package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/shoal/shoal/pools/fifo"
)

// Limits say how many records may wait, and when they are written.
type Limits struct {
	Capacity int           // beyond which the oldest is dropped
	Batch    int           // the most in one write
	Linger   time.Duration // how long the first of a batch waits for the rest
}

// A Handler formats each record as JSON at once, and leaves the writing to a goroutine of its own. Every record is
// written, counted by Dropped, or reported by an error: from Handle after Close, and from Flush and Close if the output
// failed. The handlers that WithAttrs and WithGroup return share its queue.
type Handler struct {
	slog.Handler
	lines   *fifo.Queue[string]
	dropped atomic.Uint64
	// next is the flush that a call of Flush joins. Only the writing goroutine replaces it.
	next atomic.Pointer[flush]
}

// A flush serves all calls of Flush that came before it began.
//
// It is no marker in the queue, because a full queue would drop that like a record, while the records ahead of it were
// still being written.
type flush struct {
	asked context.Context // ends a linger
	ask   context.CancelFunc
	done  chan struct{}
	err   error // may be read once done is closed
}

func newFlush() *flush {
	f := &flush{done: make(chan struct{})}
	f.asked, f.ask = context.WithCancel(context.Background())
	return f
}

// NewHandler returns a handler that writes to w until it is closed.
func NewHandler(w io.Writer, limits Limits) (*Handler, error) {
	if limits.Batch < 1 {
		return nil, fmt.Errorf("Limits.Batch is %d, but must be at least 1", limits.Batch)
	}
	lines, err := fifo.New[string](limits.Capacity)
	if err != nil {
		return nil, err
	}
	h := &Handler{lines: lines}
	h.Handler = slog.NewJSONHandler(writerFunc(h.enqueue), nil)
	h.next.Store(newFlush())
	go h.serve(&output{w: w}, make([]string, limits.Batch), limits.Linger)
	return h, nil
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// enqueue is called once for each record.
func (h *Handler) enqueue(line []byte) (int, error) {
	_, dropped, err := h.lines.ForcePut(string(line))
	if err != nil {
		return 0, err
	}
	if dropped {
		h.dropped.Add(1)
	}
	return len(line), nil
}

// Dropped returns how many records were dropped by calls of Handle that have returned.
func (h *Handler) Dropped() uint64 { return h.dropped.Load() }

// Flush waits until every record that was logged before it has been written or dropped, or until ctx ends.
func (h *Handler) Flush(ctx context.Context) error {
	f := h.next.Load()
	f.ask()
	select {
	case <-f.done:
		return f.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close refuses further records, and waits until the rest have been written. It may be called again.
func (h *Handler) Close() error {
	h.lines.Close()
	return h.Flush(context.Background())
}

func (h *Handler) serve(out *output, batch []string, linger time.Duration) {
	for closed := false; !closed; {
		f := h.next.Load()
		for !closed && f.asked.Err() == nil {
			n, err := h.lines.FillBatch(f.asked, batch, linger)
			out.write(batch[:n])
			closed = err == fifo.ErrClosed
		}
		if !closed { // or else f is the last, and serves all later calls too
			h.next.Store(newFlush())
			h.writeBacklog(out, batch)
		}
		f.err = out.err()
		close(f.done)
	}
}

// writeBacklog writes what is in the queue now, and so ends however fast more comes. A record that is dropped
// meanwhile only lets a later one take its place.
func (h *Handler) writeBacklog(out *output, batch []string) {
	for left := h.lines.Len(); left > 0; left -= len(batch) {
		lines := batch[:0]
		for range min(left, len(batch)) {
			if line, err := h.lines.TryGet(); err == nil {
				lines = append(lines, line)
			}
		}
		out.write(lines)
	}
}
