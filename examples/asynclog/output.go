package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
)

// An output writes each batch with one call. It goes on after a failure, and keeps count of what that cost.
type output struct {
	w         io.Writer
	buf       []byte
	unwritten int
	failure   error // the first
}

// write clears lines, so that they can be collected.
func (o *output) write(lines []string) {
	if len(lines) == 0 {
		return
	}
	o.buf = o.buf[:0]
	for _, line := range lines {
		o.buf = append(o.buf, line...)
	}
	clear(lines)
	if n, err := o.w.Write(o.buf); err != nil || n < len(o.buf) {
		o.unwritten += bytes.Count(o.buf[n:], []byte("\n"))
		o.failure = cmp.Or(o.failure, err, io.ErrShortWrite)
	}
}

func (o *output) err() error {
	if o.failure == nil {
		return nil
	}
	return fmt.Errorf("%d records were not written: %w", o.unwritten, o.failure)
}
