package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/slogtest"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/fifo"
)

func newHandler(t testing.TB, w io.Writer, limits Limits) *Handler {
	t.Helper()
	h, err := NewHandler(w, limits)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = h.Close() }) // the tests of errors have seen it before
	return h
}

type record struct{ Logger, N int }

func logRecords(h slog.Handler, logger, from, to int) {
	for n := from; n < to; n++ {
		slog.New(h).Info("", "Logger", logger, "N", n)
	}
}

// recordsTo returns a writer that passes on the records of each write.
func recordsTo(t *testing.T, write func([]record)) io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		var records []record
		for line := range bytes.Lines(p) {
			var r record
			if err := json.Unmarshal(line, &r); err != nil {
				t.Errorf("%q: %v", line, err)
			}
			records = append(records, r)
		}
		write(records)
		return len(p), nil
	})
}

// A tape notes the numbers in each write, after waiting for its gate if it has one.
type tape struct {
	gate   chan struct{}
	mu     sync.Mutex
	writes [][]int
}

func (tp *tape) write(records []record) {
	if tp.gate != nil {
		<-tp.gate
	}
	var numbers []int
	for _, r := range records {
		numbers = append(numbers, r.N)
	}
	tp.mu.Lock()
	defer tp.mu.Unlock()
	tp.writes = append(tp.writes, numbers)
}

func (tp *tape) expect(t *testing.T, when string, want ...[]int) {
	t.Helper()
	synctest.Wait()
	tp.mu.Lock()
	defer tp.mu.Unlock()
	if !slices.EqualFunc(tp.writes, want, slices.Equal) {
		t.Errorf("%s the writes were %v, want %v", when, tp.writes, want)
	}
	tp.writes = nil
}

func TestSlogConformance(t *testing.T) {
	var (
		text bytes.Buffer
		h    *Handler
	)
	slogtest.Run(t, func(t *testing.T) slog.Handler {
		text.Reset()
		h = newHandler(t, &text, usual)
		return h
	}, func(t *testing.T) (fields map[string]any) {
		if err := errors.Join(h.Flush(t.Context()), json.Unmarshal(text.Bytes(), &fields)); err != nil {
			t.Fatal(err)
		}
		return fields
	})
}

func TestBadLimitsAreNamed(t *testing.T) {
	for want, limits := range map[string]Limits{"Batch is 0": {Capacity: 1}, "capacity": {Batch: 1}} {
		_, err := NewHandler(io.Discard, limits)
		testkit.Mentions(t, err, want)
	}
}

func TestABatchIsWrittenBySizeTimeFlushOrClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var tp tape
		h := newHandler(t, recordsTo(t, tp.write), Limits{Capacity: 100, Batch: 3, Linger: time.Second})
		logRecords(h, 0, 0, 4)
		time.Sleep(time.Second - 1)
		tp.expect(t, "within the linger", []int{0, 1, 2})
		time.Sleep(time.Nanosecond)
		tp.expect(t, "after the linger", []int{3})

		start := time.Now()
		for n, finish := range []func() error{func() error { return h.Flush(t.Context()) }, h.Close} {
			logRecords(h, 0, n, n+1)
			if err := finish(); err != nil || time.Since(start) > 0 {
				t.Errorf("Flush or Close took %v, with error %v", time.Since(start), err)
			}
			tp.expect(t, "after Flush or Close", []int{n})
		}
		if err := h.Handle(t.Context(), slog.Record{}); err != fifo.ErrClosed {
			t.Errorf("Handle after Close returned %v", err)
		}
		if err := errors.Join(h.Flush(t.Context()), h.Close()); err != nil {
			t.Errorf("after Close: %v", err)
		}
	})
}

func TestAStuckOutputCostsTheOldestRecordsAndEndsNoFlush(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tp := tape{gate: make(chan struct{})}
		h := newHandler(t, recordsTo(t, tp.write), Limits{Capacity: 3, Batch: 2})
		logRecords(h, 0, 0, 1)
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		flushed := make(chan error)
		go func() { flushed <- h.Flush(ctx) }()
		synctest.Wait()
		logRecords(h, 0, 1, 11)
		if err := <-flushed; err != context.DeadlineExceeded || h.Dropped() != 7 {
			t.Errorf("Flush returned %v while the first record was being written, and %d were dropped", err, h.Dropped())
		}
		close(tp.gate)
		tp.expect(t, "in the end", []int{0}, []int{8, 9}, []int{10})
	})
}

// The output is so slow that the queue is full again after each write.
func TestAFlushEndsUnderOverload(t *testing.T) {
	var (
		h      *Handler
		writes atomic.Int64
	)
	h = newHandler(t, writerFunc(func(p []byte) (int, error) {
		writes.Add(1)
		logRecords(h, 0, 0, 20)
		return len(p), nil
	}), Limits{Capacity: 10, Batch: 2})
	logRecords(h, 0, 0, 1)
	testkit.Aside(t, func() {
		if err := h.Flush(t.Context()); err != nil || writes.Load() == 0 {
			t.Errorf("Flush returned %v after %d writes", err, writes.Load())
		}
	})
}

func TestAFailedWriteIsReported(t *testing.T) {
	for _, failure := range []error{io.ErrClosedPipe, nil} {
		synctest.Test(t, func(t *testing.T) {
			writes := 0
			h := newHandler(t, writerFunc(func(p []byte) (int, error) {
				if writes++; writes == 1 {
					return bytes.IndexByte(p, '\n') + 5, failure
				}
				return len(p), nil
			}), Limits{Capacity: 10, Batch: 3, Linger: time.Second})
			logRecords(h, 0, 0, 4)
			synctest.Wait()
			for _, err := range []error{h.Flush(t.Context()), h.Close()} {
				testkit.Mentions(t, err, "2 records were not written")
				if failure != nil && !errors.Is(err, failure) || writes != 2 {
					t.Errorf("got %v after %d writes", err, writes)
				}
			}
		})
	}
}

func TestNoFlushReturnsEarly(t *testing.T) {
	const loggers, burst = 8, 2
	flushes := testkit.Scale(20_000) / loggers
	for _, capacity := range []int{1, loggers * burst} {
		t.Run(fmt.Sprint("capacity=", capacity), func(t *testing.T) {
			// For each logger, the number after that of the last record that was written, and that was flushed.
			var written, flushed [loggers]atomic.Int64
			var total uint64
			h := newHandler(t, recordsTo(t, func(records []record) {
				runtime.Gosched()
				for _, r := range records {
					if n := int64(r.N); n < flushed[r.Logger].Load() || n < written[r.Logger].Swap(n+1) {
						t.Errorf("%+v was written after its flush had returned, or out of order", r)
					}
					total++
				}
			}), Limits{Capacity: capacity, Batch: 5, Linger: time.Hour})
			testkit.Together(t, loggers, func(i int) {
				for n := burst; n <= flushes*burst && !t.Failed(); n += burst {
					logRecords(h, i, n-burst, n)
					err := h.Flush(t.Context())
					if flushed[i].Store(int64(n)); err != nil || capacity > 1 && written[i].Load() != int64(n) {
						t.Errorf("Flush returned %v with %d of %d records written", err, written[i].Load(), n)
					}
				}
			})
			err := h.Close()
			if err != nil || total+h.Dropped() != uint64(loggers*flushes*burst) || (h.Dropped() > 0) != (capacity == 1) {
				t.Errorf("%d records were written and %d dropped, with error %v", total, h.Dropped(), err)
			}
		})
	}
}

// Close finds loggers at work and flushes under way, and must wait for all that was accepted.
func TestCloseAgainstLoggersAndFlushes(t *testing.T) {
	for round := range testkit.Scale(400) {
		var written, accepted atomic.Uint64
		h := newHandler(t, recordsTo(t, func(records []record) {
			runtime.Gosched()
			written.Add(uint64(len(records)))
		}), Limits{Capacity: 4, Batch: 2, Linger: time.Hour})
		var atClose uint64
		testkit.Together(t, 3, func(i int) {
			for n := 0; h.Handle(t.Context(), slog.Record{}) == nil; n++ {
				accepted.Add(1)
				finish := func() error { return h.Flush(t.Context()) }
				if i == 0 && n == round%5 {
					finish = h.Close
				}
				if err := finish(); err != nil {
					t.Error(err)
				}
				if i == 0 {
					atClose = written.Load()
				}
			}
		})
		if atClose+h.Dropped() != accepted.Load() {
			t.Fatalf("of %d records, %d were written by Close and %d dropped", accepted.Load(), atClose, h.Dropped())
		}
	}
}
