package main

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A channelHandler is Handler on a channel. The benchmark does not flush, so it leaves that case out of its select.
type channelHandler struct {
	lines   chan string
	dropped atomic.Uint64
	done    chan error
}

func (h *channelHandler) enqueue(line []byte) (int, error) {
	for text := string(line); ; {
		select {
		case h.lines <- text:
			return len(line), nil
		default:
		}
		select {
		case <-h.lines:
			h.dropped.Add(1)
		default:
		}
	}
}

func (h *channelHandler) serve(out *output, limits Limits) {
	batch, timer := make([]string, 0, limits.Batch), time.NewTimer(limits.Linger)
	defer timer.Stop()
	for line := range h.lines {
		timer.Reset(limits.Linger)
		for more := true; more; {
			if batch = append(batch, line); len(batch) == limits.Batch {
				break
			}
			select {
			case line, more = <-h.lines: // far cheaper than the select below
			default:
				select {
				case line, more = <-h.lines:
				case <-timer.C:
					more = false
				}
			}
		}
		out.write(batch)
		batch = batch[:0]
	}
	h.done <- out.err()
}

func (h *channelHandler) Dropped() uint64 { return h.dropped.Load() }

func (h *channelHandler) Close() error {
	close(h.lines)
	return <-h.done
}

type contender interface {
	enqueue(line []byte) (int, error)
	Dropped() uint64
	Close() error
}

func openContender(b *testing.B, name string, w io.Writer) contender {
	if name == "fifo" {
		return newHandler(b, w, usual)
	}
	h := &channelHandler{lines: make(chan string, usual.Capacity), done: make(chan error)}
	go h.serve(&output{w: w}, usual)
	return h
}

// BenchmarkHandler logs records, or passes lines that are formatted already. Dropping is cheaper than writing, so
// compare the shares that were dropped too.
func BenchmarkHandler(b *testing.B) {
	for _, what := range []string{"records", "lines"} {
		for _, loggers := range []int{1, 4} {
			for _, name := range []string{"channel", "fifo"} {
				b.Run(fmt.Sprintf("%s,loggers=%d/queue=%s", what, loggers, name), func(b *testing.B) {
					benchmarkHandler(b, name, loggers, what == "records")
				})
			}
		}
	}
}

func benchmarkHandler(b *testing.B, name string, loggers int, format bool) {
	var written uint64
	h := openContender(b, name, writerFunc(func(p []byte) (int, error) {
		written += uint64(bytes.Count(p, []byte("\n")))
		return len(p), nil
	}))
	log := slog.New(slog.NewJSONHandler(writerFunc(h.enqueue), nil))
	line := []byte(`{"level":"INFO","msg":"working","step":12345}` + "\n")
	var wg sync.WaitGroup
	for first := range loggers {
		wg.Go(func() {
			for n := first; n < b.N; n += loggers {
				if format {
					log.LogAttrs(b.Context(), slog.LevelInfo, "working", slog.Int("step", n))
				} else {
					_, _ = h.enqueue(line) // the count below would show an error
				}
			}
		})
	}
	wg.Wait()
	if err := h.Close(); err != nil || written+h.Dropped() != uint64(b.N) {
		b.Fatalf("of %d records %d were written and %d dropped, with error %v", b.N, written, h.Dropped(), err)
	}
	b.ReportMetric(100*float64(h.Dropped())/float64(b.N), "%dropped")
}
