package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// On js/wasm the runtime keeps a goroutine of its own in handleEvent.
func TestMain(m *testing.M) { testkit.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomTree makes a tree of about n entries, in which the folder "a" holds a file and a folder.
func randomTree(t *testing.T, n int) string {
	t.Helper()
	root, random := t.TempDir(), testkit.Random(n)
	folders := []string{root, filepath.Join(root, "a"), filepath.Join(root, "a", "b")}
	must(t, os.MkdirAll(folders[2], 0o700))
	must(t, os.WriteFile(filepath.Join(root, "a", "file"), []byte("12345"), 0o600))
	for i := range n {
		name := fmt.Sprint("é ", i)
		path := filepath.Join(folders[random.IntN(len(folders))], name)
		switch i % 3 {
		case 0:
			must(t, os.Mkdir(path, 0o700))
			folders = append(folders, path)
		case 1:
			path = filepath.Join(root, name) // which comes to need several batches
			fallthrough
		default:
			must(t, os.WriteFile(path, make([]byte, random.IntN(3000)), 0o600))
		}
	}
	return root
}

// walked returns the line that du must print for the tree at root, when it is given as name.
func walked(t *testing.T, root, name string) string {
	t.Helper()
	var bytes, files, folders int64
	must(t, filepath.WalkDir(root, func(_ string, entry fs.DirEntry, unreadable error) error {
		switch {
		case unreadable != nil:
		case entry.IsDir():
			folders++
		case entry.Type().IsRegular():
			if info, err := entry.Info(); err == nil {
				bytes += info.Size()
				files++
			}
		}
		return nil
	}))
	return fmt.Sprintf("%d bytes\t%d files\t%d folders\t%s\n", bytes, files, folders, name)
}

func expect(ctx context.Context, t *testing.T, wantStatus int, want, mention string, args ...string) {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(ctx, args, &stdout, &stderr)
	if status != wantStatus || stdout.String() != want ||
		!strings.Contains(stderr.String(), mention) || mention == "" && stderr.Len() > 0 {
		t.Errorf("%q: status %d, output %q, stderr %q; want %d, %q and a mention of %q",
			args, status, &stdout, &stderr, wantStatus, want, mention)
	}
}

func TestAgreesWithWalkDir(t *testing.T) {
	root := randomTree(t, 3*batch+30)
	for _, workers := range []string{"1", "3", "64"} {
		expect(t.Context(), t, 0, walked(t, root, root), "", "-workers", workers, root)
	}
	t.Chdir(root)
	expect(t.Context(), t, 0, walked(t, root, "."), "")
}

func TestEachPathGetsALineOrAMessage(t *testing.T) {
	t.Chdir(randomTree(t, 0))
	const want = "5 bytes\t1 files\t0 folders\ta/file\n0 bytes\t0 files\t1 folders\ta/b/\n"
	expect(t.Context(), t, 1, want, "absent", "a/file", "absent", "", "a/b/")
}

func TestBadFlags(t *testing.T) {
	expect(t.Context(), t, 2, "", "-workers is 0", "-workers", "0")
	expect(t.Context(), t, 2, "", "from 1 to 1024", "-workers", "1025")
	expect(t.Context(), t, 2, "", "usage", "-unknown")
	expect(t.Context(), t, 0, "", "usage", "-h")
}
