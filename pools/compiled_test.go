//go:build !race && !purego && !shoalsim

package pools

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// An instruction is one line of go tool objdump.
type instruction struct{ file, text string }

// An access is a load or a store that the fast path must make.
type access struct {
	name    string
	file    string // in which the instruction's source line lies
	pattern string
}

// offset returns where a field lies in the struct that the last pointer on the way to it points to.
func offset[T any](path string) (at uintptr) {
	t := reflect.TypeFor[T]()
	for name := range strings.SplitSeq(path, ".") {
		if t.Kind() == reflect.Pointer {
			t, at = t.Elem(), 0
		}
		field, ok := t.FieldByName(name)
		if !ok {
			panic("no field " + name + " in " + t.String())
		}
		t, at = field.Type, at+field.Offset
	}
	return at
}

// A processor says how its accesses are spelled. The first three have a place for an offset.
type processor struct {
	name                   string
	load, relaxed, release string
	storeItem, loadItem    string
}

var processors = []processor{
	{
		"amd64", `^MOVQ %#x\(\w+\), \w+$`, `^MOVQ \w+, %#x\(\w+\)$`, `^MOVQ \w+, %#x\(\w+\)$`,
		`^MOVQ \w+, 0\(\w+\)\(\w+\*8\)$`, `^MOVQ 0\(\w+\)\(\w+\*8\), \w+$`,
	},
	{
		"arm64", `^LDAR %d, \w+$`, `^MOVD \w+, %d\(\w+\)$`, `^STLR \w+, %d$`,
		`^MOVD R\d+, \(\w+\)\(\w+<<3\)$`, `^MOVD \(\w+\)\(\w+<<3\), \w+$`,
	},
}

func word[T any](kind, format, path string) access {
	return access{kind + " " + path, "word.go", fmt.Sprintf(format, offset[T](path))}
}

// fastPaths has each function's accesses, in the order on which the protocols rest.
func (cpu processor) fastPaths() map[string][]access {
	type p = putter[uint64]
	type g = getter[uint64]
	const load, store = "load of", "store to"
	return map[string][]access{
		"main.put": {
			word[p](store, cpu.relaxed, "salsa.Count.Begun"), word[p](load, cpu.load, "salsa.Count.Gear.state"),
			{"store of the item", "putter.go", cpu.storeItem},
			word[p](store, cpu.release, "salsa.Count.Done"), word[p](load, cpu.load, "salsa.Count.Gear.state"),
		},
		"main.get": {
			word[g](store, cpu.relaxed, "salsa.chunk.taken"), word[g](load, cpu.load, "salsa.chunk.state"),
			{"load of the item", "consumer.go", cpu.loadItem},
			word[g](store, cpu.release, "count.Done"), word[g](load, cpu.load, "count.Gear.state"),
			word[g](load, cpu.load, "gate.limit"),
		},
	}
}

var (
	// XCHG with memory is locked without saying so. Between registers it is only padding.
	fenced = regexp.MustCompile(`LOCK|FENCE|CMPXCHG|XADD|XCHG.*\(|^(DMB|LDAXR|CAS|SWP|LDADD)`)
	// The fast path may call ctx.Err, the slow paths, and the runtime to grow the stack.
	allowedCall = regexp.MustCompile(
		`^CALL (\(?\w+\)?$|runtime\.morestack|.*\)\.(finishOne|finish|putSlowly|getSlowly)\(SB\))`)
)

func checkFastPath(code []instruction, want []access) error {
	releases := 0
	for _, in := range code {
		// A later LDAR waits for an STLR, so each is as dear as a fence.
		if strings.HasPrefix(in.text, "STLR") {
			if releases++; releases > 1 {
				return fmt.Errorf("%s: %s is a second store-release", in.file, in.text)
			}
		}
		if fenced.MatchString(in.text) {
			return fmt.Errorf("%s: %s is locked or a fence", in.file, in.text)
		}
		if strings.HasPrefix(in.text, "CALL") && !allowedCall.MatchString(in.text) {
			return fmt.Errorf("%s: %s was not inlined", in.file, in.text)
		}
	}
	after := "the start"
	for _, a := range want {
		i := slices.IndexFunc(code, a.is)
		if i < 0 {
			return fmt.Errorf("no %s after %s", a.name, after)
		}
		code, after = code[i+1:], "the "+a.name
	}
	return nil
}

func (a access) is(in instruction) bool {
	return in.file == a.file && regexp.MustCompile(a.pattern).MatchString(in.text)
}

func disassemble(t *testing.T, program, function string) (code []instruction) {
	for line := range strings.Lines(testkit.GoTool(t, "tool", "objdump", "-s", "^"+regexp.QuoteMeta(function)+"$", program)) {
		if fields := strings.Fields(line); len(fields) > 3 && fields[0] != "TEXT" {
			file, _, _ := strings.Cut(fields[0], ":")
			code = append(code, instruction{file, strings.Join(fields[3:], " ")})
		}
	}
	// LDAR and STLR take no offset, so give them that of the ADD which made their address.
	offsets := map[string]string{}
	for i, in := range code {
		if m := addsOffset.FindStringSubmatch(in.text); m != nil {
			offsets[m[2]] = m[1]
		} else if m := orderedAccess.FindStringSubmatch(in.text); m != nil {
			code[i].text = strings.Replace(in.text, "("+m[1]+")", offsets[m[1]], 1)
		}
	}
	return code
}

var (
	addsOffset    = regexp.MustCompile(`^ADD \$(\d+), \w+, (\w+)$`)
	orderedAccess = regexp.MustCompile(`^(?:LDAR|STLR) .*\((\w+)\)`)
)

func TestTheCompiledFastPath(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the compiler")
	}
	if strconv.IntSize != 64 {
		t.Skip("takes the offsets from its own types")
	}
	for _, cpu := range processors {
		t.Run(cpu.name, cpu.check)
	}
}

func (cpu processor) check(t *testing.T) {
	if cpu.name != runtime.GOARCH {
		t.Setenv("GOARCH", cpu.name)
		t.Setenv("GOOS", "linux")
		t.Setenv("CGO_ENABLED", "0")
	}
	program := filepath.Join(t.TempDir(), "fastpath")
	testkit.GoTool(t, "build", "-o", program, "./testdata/fastpath")
	for function, want := range cpu.fastPaths() {
		code := disassemble(t, program, function)
		if err := checkFastPath(code, want); err != nil {
			t.Fatalf("%s: %v", function, err)
		}

		// The check must object to a fence, and to each two neighbouring accesses that are swapped.
		for _, extra := range []string{"XCHGQ AX, 0x8(BX)", "DMB $11", "STLR R1, 8"} {
			in := instruction{"word.go", extra}
			if checkFastPath(append(slices.Clone(code), in, in), want) == nil {
				t.Errorf("%s: %s passes", function, extra)
			}
		}
		at := slices.IndexFunc(code, want[0].is)
		for _, a := range want[1:] {
			next := at + 1 + slices.IndexFunc(code[at+1:], a.is)
			swapped := slices.Clone(code)
			swapped[at], swapped[next] = code[next], code[at]
			if checkFastPath(swapped, want) == nil {
				t.Errorf("%s: passes with the %s moved up", function, a.name)
			}
			at = next
		}
	}
}
