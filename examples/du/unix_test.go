//go:build unix

package main

import (
	"context"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestLinksAndPipesArePassedOver(t *testing.T) {
	root := randomTree(t, 20)
	want := walked(t, root, "cycle")
	t.Chdir(root)
	for link, target := range map[string]string{"again": "a/file", "cycle": ".", "deep": "a/b", "dangling": "absent"} {
		must(t, os.Symlink(target, link))
	}
	must(t, unix.Mkfifo("pipe", 0o600))
	expect(t.Context(), t, 0, want, "", "cycle")
	expect(t.Context(), t, 0, walked(t, "a", "deep/.."), "", "deep/..")
	expect(t.Context(), t, 0, "0 bytes\t0 files\t0 folders\tpipe\n", "", "pipe")
}

func TestUnreadableFolderIsReportedAndLeftOut(t *testing.T) {
	testkit.PassesInChild(t, func() {
		const nobody = 65534
		if os.Geteuid() == 0 && syscall.Seteuid(nobody) != nil {
			t.Skip("root may read anything, and cannot become another user here")
		}
		root := randomTree(t, 20)
		folder := filepath.Join(root, "a")
		for _, mode := range []os.FileMode{0, 0o400} { // the second lets a folder be listed, and no more
			must(t, os.Chmod(folder, mode))
			expect(t.Context(), t, 1, walked(t, root, root), "permission denied", root)
		}

		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if _, err := measure(ctx, root, 2, func(error) { cancel() }); err != context.Canceled {
			t.Errorf("a walk that was cancelled part way returned %v", err)
		}
		must(t, os.Chmod(folder, 0o700))
	})
}

func TestCtrlCPrintsNoSize(t *testing.T) {
	testkit.PassesInChild(t, func() {
		ctx := untilInterrupt()
		must(t, unix.Kill(os.Getpid(), unix.SIGINT))
		<-ctx.Done()
		expect(ctx, t, statusInterrupted, "", "interrupted", randomTree(t, 20))
	})
}
