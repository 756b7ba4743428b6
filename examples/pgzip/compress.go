package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"iter"
	"sync"

	"github.com/shoal/shoal/pools/work"
)

const (
	// pieceSize is 16 times what gzip can look back, so that starting afresh in each piece costs little.
	pieceSize = 512 << 10
	// piecesPerWorker keeps the workers busy when some pieces take longer than others.
	piecesPerWorker = 4
	// memberStart is how a gzip member begins. Without it, output that ends after any member would seem complete.
	memberStart = "\x1f\x8b\x08"
)

// A piece is a part of the input, before and after compression.
type piece struct {
	plain, packed bytes.Buffer
	readErr       error
}

func compress(ctx context.Context, out io.Writer, in io.Reader, level, workers int) error {
	var packers sync.Pool // of *gzip.Writer, which is larger than a piece
	pack := func(_ context.Context, p *piece) (packed []byte, err error) {
		if p.readErr != nil {
			return nil, fmt.Errorf("reading the input: %w", p.readErr)
		}
		packer, ok := packers.Get().(*gzip.Writer)
		if !ok {
			if packer, err = gzip.NewWriterLevel(nil, level); err != nil {
				return nil, err
			}
		}
		defer packers.Put(packer)
		p.packed.Reset()
		packer.Reset(&p.packed)
		if _, err = packer.Write(p.plain.Bytes()); err == nil {
			err = packer.Close()
		}
		return p.packed.Bytes(), err
	}

	// The lookahead sees to it that a piece has been written before its buffers are filled again.
	ring := make([]piece, piecesPerWorker*workers)
	for packed, err := range work.Map(ctx, cut(in, ring), pack, work.WithWorkers(workers), work.WithLookahead(len(ring))) {
		if err != nil {
			_, _ = io.WriteString(out, memberStart) // the first error is the one to report
			return err
		}
		if _, err := out.Write(packed); err != nil {
			return fmt.Errorf("writing the output: %w", err)
		}
	}
	return nil
}

// cut reads in into the pieces of ring, in turn. The last piece may be empty, so even empty input has one.
func cut(in io.Reader, ring []piece) iter.Seq[*piece] {
	return func(yield func(*piece) bool) {
		for i, more := 0, true; more; i = (i + 1) % len(ring) {
			p := &ring[i]
			p.plain.Reset()
			p.plain.Grow(pieceSize + bytes.MinRead)
			_, p.readErr = p.plain.ReadFrom(io.LimitReader(in, pieceSize))
			more = p.readErr == nil && p.plain.Len() == pieceSize
			if !yield(p) {
				return
			}
		}
	}
}
