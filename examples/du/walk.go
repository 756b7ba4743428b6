package main

import (
	"context"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/shoal/shoal/pools/work"
)

const (
	maxWorkers = 1024 // each holds a folder open
	batch      = 256  // entries read at once, so that a huge folder neither fills memory nor delays Ctrl-C
)

type size struct{ bytes, files, folders int64 }

func (s *size) add(other size) {
	s.bytes += other.bytes
	s.files += other.files
	s.folders += other.folders
}

func (s *size) addFile(info fs.FileInfo) {
	if info.Mode().IsRegular() {
		s.add(size{bytes: info.Size(), files: 1})
	}
}

// measure returns the size of the tree at root. It gives what it cannot read to report, from several goroutines.
func measure(ctx context.Context, root string, workers int, report func(error)) (total size, err error) {
	info, err := os.Stat(root)
	if err != nil {
		return total, err
	}
	if !info.IsDir() {
		total.addFile(info)
		return total, nil
	}
	sizes := make([]size, workers)
	err = work.Run(ctx, slices.Values([]string{root}), func(w *work.Worker[string], folder string) error {
		sizes[w.ID()].add(readFolder(w, folder, report))
		return nil
	}, work.WithWorkers(workers))
	for _, s := range sizes {
		total.add(s)
	}
	return total, err
}

// readFolder returns the size of a folder with its files, and spawns the folders in it.
func readFolder(w *work.Worker[string], path string, report func(error)) size {
	found := size{folders: 1}
	folder, err := os.Open(path)
	if err != nil {
		report(err)
		return found
	}
	defer func() { _ = folder.Close() }() // it was only read
	if !os.IsPathSeparator(path[len(path)-1]) {
		path += string(os.PathSeparator) // filepath.Join would drop "link/..", which leads elsewhere
	}
	for err == nil && w.Context().Err() == nil {
		var entries []fs.DirEntry
		entries, err = folder.ReadDir(batch)
		for _, entry := range entries {
			if entry.IsDir() {
				w.Spawn(path + entry.Name())
			} else if info, err := entry.Info(); err != nil {
				report(err)
			} else {
				found.addFile(info)
			}
		}
	}
	if err != nil && err != io.EOF {
		report(err)
	}
	return found
}
