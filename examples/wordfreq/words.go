package main

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// counts holds pointers, so that counting a known word again allocates no key.
type counts map[string]*entry

type entry struct {
	word  string
	count int64
}

// addFile counts a file's words. It reads rune by rune, so a line may be of any length. It returns why
// the file may have been misread, or "".
func (c counts) addFile(path string) (doubt string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // it was only read

	in, err := newText(file)
	if err != nil {
		return "", err
	}
	var word []byte
	for {
		r, err := in.next()
		switch {
		case unicode.IsLetter(r), len(word) > 0 && r >= utf8.RuneSelf && unicode.IsMark(r):
			word = utf8.AppendRune(word, unicode.ToLower(r))
		case len(word) > 0:
			c.add(word, 1)
			word = word[:0]
		}
		if errors.Is(err, io.EOF) {
			return in.doubt, nil
		}
		if err != nil {
			return "", err
		}
	}
}

func (c counts) add(word []byte, n int64) {
	e := c[string(word)]
	if e == nil {
		e = &entry{word: string(word)}
		c[e.word] = e
	}
	e.count += n
}

func (c counts) merge(other counts) {
	for word, e := range other {
		c.add([]byte(word), e.count)
	}
}

// ranked returns the entries, the most frequent first.
func (c counts) ranked() []*entry {
	return slices.SortedFunc(maps.Values(c), func(a, b *entry) int {
		return cmp.Or(cmp.Compare(b.count, a.count), strings.Compare(a.word, b.word))
	})
}
