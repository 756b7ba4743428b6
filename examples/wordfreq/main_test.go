package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(text), 0o600))
	}
	return dir
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expectOutput compares the output with want, as fields.
func expectOutput(t *testing.T, want string, args ...string) {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(args, &stdout, &stderr)
	if got := strings.Join(strings.Fields(stdout.String()), " "); status != 0 || stderr.Len() > 0 || got != want {
		t.Errorf("status %d, stderr %q, output %.200q; want %.200q", status, stderr.String(), got, want)
	}
}

func expectFailure(t *testing.T, wantStatus int, mention string, args ...string) {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(args, &stdout, &stderr)
	if status != wantStatus || stdout.Len() > 0 || !strings.Contains(stderr.String(), mention) {
		t.Errorf("%q: status %d, output %q, stderr %q; want status %d and a message with %q",
			args, status, stdout.String(), stderr.String(), wantStatus, mention)
	}
}

func TestWords(t *testing.T) {
	long := strings.Repeat("é", 70_000)
	for name, c := range map[string]struct {
		files map[string]string
		want  string
	}{
		"empty folder":          {nil, ""},
		"no words":              {map[string]string{"a": "", "b": "12 {}\n"}, ""},
		"ties by their bytes":   {map[string]string{"a": "pear fig apple fig"}, "2 fig 1 apple 1 pear"},
		"case and other script": {map[string]string{"a": "Über ÜBER 世界 हिन्दी"}, "2 über 1 हिन्दी 1 世界"},
		"a file ends its word":  {map[string]string{"a": "ab", ".hidden/deep/b": "ab"}, "2 ab"},
		"byte-order marks":      {map[string]string{"a": "\ufeffab \ufffd", "b": "\xff\xfe", "c": "\xfe\xff"}, "1 ab"},
		"huge line":             {map[string]string{"a": strings.Repeat("né ", 70_000)}, "70000 né"},
		"huge word":             {map[string]string{"a": long + " " + long}, "2 " + long},
	} {
		t.Run(name, func(t *testing.T) { expectOutput(t, c.want, folderOf(t, c.files)) })
	}
}

func inUTF16(order binary.AppendByteOrder, s string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		encoded = order.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func TestUTF16IsDecoded(t *testing.T) {
	s := "\ufeff" + strings.Repeat("Café 𐐀𐐨\r\n", 3000) + "世界" // some pairs straddle two reads
	dir := folderOf(t, map[string]string{"le": inUTF16(binary.LittleEndian, s), "be": inUTF16(binary.BigEndian, s)})
	expectOutput(t, "6000 café 6000 𐐨𐐨 2 世界", dir)
}

func TestDoubtfulFilesAreNamedAndCounted(t *testing.T) {
	marked := inUTF16(binary.LittleEndian, "\ufeffab\n")
	for _, c := range []struct{ text, doubt, want string }{
		{"ab\ncaf\xe9\n\xe9", "line 2: not UTF-8", "1 ab 1 caf 1 good"},
		{"ab\x00ab\xffab\xe4\xb8", "line 1: a NUL", "3 ab 1 good"},
		{inUTF16(binary.BigEndian, "ab"), "line 1: a NUL", "1 a 1 b 1 good"},
		{"\xff\xfe\x00\x00a\x00\x00\x00", "line 1: this is UTF-32", "1 a 1 good"},
		{marked + "c", "line 2: UTF-16 that ends in half", "1 ab 1 good"},
		{marked + "\x00\xd8c\x00", "line 2: UTF-16 with half a surrogate", "1 ab 1 c 1 good"},
		{marked + "\x00\xd8", "line 2: UTF-16 with half a surrogate", "1 ab 1 good"},
	} {
		var stdout, stderr strings.Builder
		status := run([]string{folderOf(t, map[string]string{"odd": c.text, "plain": "good"})}, &stdout, &stderr)
		if got := strings.Join(strings.Fields(stdout.String()), " "); status != 0 || got != c.want ||
			!strings.Contains(stderr.String(), "odd: "+c.doubt) || strings.Count(stderr.String(), "\n") != 1 {
			t.Errorf("%q: status %d, output %q, stderr %q", c.text, status, got, stderr.String())
		}
	}
}

func TestCountsMatchARegularExpression(t *testing.T) {
	pieces := []string{"a", "B", "é", "Ж", "世", "\u0301", " ", " ", "\n", "7", "_", "\x00", "\xff", "\xc3"}
	word := regexp.MustCompile(`\pL[\pL\pM]*`)
	random := rand.New(rand.NewPCG(1, 2))
	files, want := map[string]string{}, map[string]int64{}
	for i := range 60 {
		var text strings.Builder
		for range random.IntN(4000) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		files[fmt.Sprintf("%d/%d/file%d", i%3, i%7, i)] = text.String()
		for _, w := range word.FindAllString(text.String(), -1) {
			want[strings.ToLower(w)]++
		}
	}

	words, _, err := countFolder(t.Context(), folderOf(t, files))
	must(t, err)
	if !maps.EqualFunc(words, want, func(e *entry, n int64) bool { return e.count == n }) {
		t.Errorf("the counts of %d words differ from the expected counts of %d", len(words), len(want))
	}
}

func TestNumberOfWordsPrinted(t *testing.T) {
	dir := folderOf(t, map[string]string{"a": "c b b a a a"})
	expectOutput(t, "3 a 2 b", "-n", "2", dir)
	expectOutput(t, "3 a 2 b 1 c", "-n", "0", dir)
}

func TestBadArguments(t *testing.T) {
	dir := folderOf(t, map[string]string{"file": "word"})
	expectFailure(t, 2, "one folder")
	expectFailure(t, 2, "extra", dir, "extra")
	expectFailure(t, 2, "flag -n", "-n", "-1", dir)
	expectFailure(t, 1, "absent", filepath.Join(dir, "absent"))
	expectFailure(t, 1, "file is not a folder", filepath.Join(dir, "file"))
}

func TestFileThatCannotBeReadIsAnError(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{filepath.Join(dir, "vanished"), dir} {
		if _, err := (counts{}).addFile(path); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("addFile(%q) = %v, want an error that names it", path, err)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestFailedWriteIsAnError(t *testing.T) {
	if status := run([]string{folderOf(t, map[string]string{"a": "word"})}, fullDisk{}, io.Discard); status != 1 {
		t.Errorf("status %d, want 1", status)
	}
}
