package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// A text reads the characters of a file, and notes the first sign that it has taken the encoding for the wrong one.
type text struct {
	in    *bufio.Reader
	order binary.ByteOrder // of UTF-16, or nil for UTF-8
	line  int
	doubt string
}

// newText goes by the byte-order mark. That is no letter, so it can stay in the text.
func newText(file io.Reader) (*text, error) {
	t := &text{in: bufio.NewReader(file), line: 1}
	head, err := t.in.Peek(4)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case string(head) == "\xff\xfe\x00\x00", string(head) == "\x00\x00\xfe\xff":
		t.suspect("this is UTF-32")
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		t.order = binary.LittleEndian
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		t.order = binary.BigEndian
	}
	return t, nil
}

// next returns a character, or utf8.RuneError for bytes that are none.
func (t *text) next() (r rune, err error) {
	if t.order != nil {
		r, err = t.nextUTF16()
	} else {
		r, err = t.nextUTF8()
	}
	if r == '\n' {
		t.line++
	} else if r == 0 && err == nil {
		t.suspect("a NUL, as in a binary file or in UTF-16 without a byte-order mark")
	}
	return r, err
}

func (t *text) nextUTF8() (rune, error) {
	r, size, err := t.in.ReadRune()
	if r == utf8.RuneError && size == 1 {
		t.suspect("not UTF-8")
	}
	return r, err
}

func (t *text) nextUTF16() (rune, error) {
	units, err := t.in.Peek(4)
	if len(units) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	r, size := utf8.RuneError, min(len(units), 2)
	if size == 1 {
		t.suspect("UTF-16 that ends in half a character")
	} else if r = rune(t.order.Uint16(units)); utf16.IsSurrogate(r) {
		var second rune
		if len(units) == 4 {
			second = rune(t.order.Uint16(units[2:]))
		}
		if r = utf16.DecodeRune(r, second); r == utf8.RuneError {
			t.suspect("UTF-16 with half a surrogate pair")
		} else {
			size = 4
		}
	}
	_, err = t.in.Discard(size)
	return r, err
}

func (t *text) suspect(what string) {
	if t.doubt == "" {
		t.doubt = fmt.Sprintf("line %d: %s", t.line, what)
	}
}
