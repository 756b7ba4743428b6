package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// sample returns bytes that compress quickly, and in which no two pieces are alike.
func sample(size int) []byte {
	data, random := make([]byte, size), rand.New(rand.NewPCG(1, 2))
	for i := 0; i < size; i += 1 + random.IntN(2000) {
		data[i] = byte(random.Uint32())
	}
	return data
}

func gunzip(packed []byte) ([]byte, error) {
	in, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(in)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// zeros is an endless input that counts what has been read.
type zeros struct{ read atomic.Int64 }

func (z *zeros) Read(p []byte) (int, error) {
	clear(p)
	z.read.Add(int64(len(p)))
	return len(p), nil
}

func TestOutputDecompressesToTheInput(t *testing.T) {
	for _, size := range []int{0, 1, pieceSize - 1, pieceSize, pieceSize + 1, 9*pieceSize + 7} {
		want := sample(size)
		var stdout, stderr bytes.Buffer
		status := run([]string{"-level=1", "-workers=2"}, iotest.HalfReader(bytes.NewReader(want)), &stdout, &stderr)
		got, err := gunzip(stdout.Bytes())
		if status != 0 || stderr.Len() > 0 || err != nil || !bytes.Equal(got, want) {
			t.Errorf("%d bytes: status %d and stderr %q; gunzip gives %d bytes and %v", size, status, &stderr, len(got), err)
		}
	}
}

func TestFailedReadLeavesOutputThatIsRejected(t *testing.T) {
	for _, size := range []int{0, pieceSize, pieceSize + 5} {
		in := io.MultiReader(bytes.NewReader(sample(size)), iotest.ErrReader(io.ErrUnexpectedEOF))
		var stdout, stderr bytes.Buffer
		status := run([]string{"-level=1"}, in, &stdout, &stderr)
		if _, err := gunzip(stdout.Bytes()); status != 1 || err == nil ||
			stderr.String() != "pgzip: reading the input: unexpected EOF\n" {
			t.Errorf("after %d bytes: status %d and stderr %q; gunzip says %v", size, status, &stderr, err)
		}
	}
}

func TestStalledWriterHoldsTheInputBackAndItsFailureEndsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var in zeros
		var stderr bytes.Buffer
		status := run([]string{"-level=1", "-workers=1"}, &in, writerFunc(func([]byte) (int, error) {
			synctest.Wait()
			return 0, errors.New("no space")
		}), &stderr)
		if status != 1 || stderr.String() != "pgzip: writing the output: no space\n" ||
			in.read.Load() != piecesPerWorker*pieceSize {
			t.Errorf("status %d and stderr %q, after %d bytes were read", status, &stderr, in.read.Load())
		}
	})
}

func TestBadArguments(t *testing.T) {
	for arg, mention := range map[string]string{
		"file": "standard input", "-level=0": "-level is 0", "-level=10": "1 to 9", "-workers=0": "-workers is 0",
		"-workers=1025": "1 to 1024", "-d": "usage",
	} {
		var stdout, stderr bytes.Buffer
		status := run([]string{arg}, strings.NewReader(""), &stdout, &stderr)
		if status != 2 || stdout.Len() > 0 || !strings.Contains(stderr.String(), mention) {
			t.Errorf("%s: status %d, output %q, stderr %q", arg, status, &stdout, &stderr)
		}
	}
}

// BenchmarkPgzip compresses a tar of the Go source tree, in memory. An item is a byte of it.
func BenchmarkPgzip(b *testing.B) {
	root, err := exec.CommandContext(b.Context(), "go", "env", "GOROOT").Output()
	if err != nil {
		b.Fatal(err)
	}
	var tree bytes.Buffer
	archive := tar.NewWriter(&tree)
	src := os.DirFS(filepath.Join(strings.TrimSpace(string(root)), "src"))
	if err := errors.Join(archive.AddFS(src), archive.Close()); err != nil {
		b.Fatal(err)
	}
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("system=workers-", workers), func(b *testing.B) {
			var packed bytes.Buffer
			packed.Grow(tree.Len() / 2)
			for b.Loop() {
				packed.Reset()
				if err := compress(b.Context(), &packed, bytes.NewReader(tree.Bytes()), 6, workers); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(tree.Len()), "ns/item")
			if got, err := gunzip(packed.Bytes()); err != nil || !bytes.Equal(got, tree.Bytes()) {
				b.Fatalf("gunzip gives %d of %d bytes and %v", len(got), tree.Len(), err)
			}
		})
	}
}
