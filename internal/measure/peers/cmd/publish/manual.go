package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A manual is the Markdown pages of the project.
type manual []*page

type page struct {
	path        string
	text, saved string // as edited, and as in the file
}

// readManual reads the pages beneath docs, and the README beside it if there is one.
func readManual(docs string) (pages manual, err error) {
	add := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".md" {
			return err
		}
		text, err := os.ReadFile(path)
		if err == nil {
			pages = append(pages, &page{path, string(text), string(text)})
		}
		return err
	}
	if err := filepath.WalkDir(docs, add); err != nil {
		return nil, err
	}
	if err := add(filepath.Join(docs, "..", "README.md"), nil, nil); !errors.Is(err, fs.ErrNotExist) {
		return pages, err
	}
	return pages, nil
}

// cut splits the page around what lies between the markers of that name.
func (p *page) cut(name string) (before, inside, after string, found bool) {
	begin, end := "<!-- begin "+name+" -->\n", "<!-- end "+name+" -->"
	before, rest, _ := strings.Cut(p.text, begin)
	inside, after, found = strings.Cut(rest, end)
	return before + begin, inside, end + after, found
}

// replace puts new content between the markers of that name, in every page that has them.
func (m manual) replace(name, content string) error {
	err := fmt.Errorf("no page has the markers <!-- begin %s --> and <!-- end %[1]s -->", name)
	for _, p := range m {
		if before, _, after, found := p.cut(name); found {
			p.text, err = before+"\n"+content+"\n"+after, nil
		}
	}
	return err
}

// write saves the pages that have changed.
func (m manual) write() (err error) {
	for _, p := range m {
		if p.text != p.saved {
			err = errors.Join(err, os.WriteFile(p.path, []byte(p.text), 0o644))
		}
	}
	return err
}
