//go:build unix

package main

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestLinksAndPipesArePassedOver(t *testing.T) {
	dir := folderOf(t, map[string]string{"file": "once"})
	for link, target := range map[string]string{"again": "file", "cycle": ".", "dangling": "absent"} {
		must(t, os.Symlink(target, filepath.Join(dir, link)))
	}
	must(t, unix.Mkfifo(filepath.Join(dir, "pipe"), 0o600))
	expectOutput(t, "1 once", dir)
	expectOutput(t, "1 once", filepath.Join(dir, "cycle")) // the folder itself may be a link
	expectFailure(t, 1, "pipe is not a folder", filepath.Join(dir, "pipe"))
}

func TestMissingPermissionIsAnError(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root may read anything")
	}
	for _, locked := range []string{"sub/file", "sub"} {
		dir := folderOf(t, map[string]string{"open": "word", "sub/file": "word"})
		path := filepath.Join(dir, locked)
		must(t, os.Chmod(path, 0))
		expectFailure(t, 1, locked+": permission denied", dir)
		must(t, os.Chmod(path, 0o700))
	}
}
