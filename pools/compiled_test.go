//go:build amd64 && !race && !purego && !shoalsim

package pools

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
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

func load[T any](path string) access {
	return access{"load of " + path, "word.go", fmt.Sprintf(`^MOVQ %#x\(\w+\), \w+$`, offset[T](path))}
}

func store[T any](path string) access {
	return access{"store to " + path, "word.go", fmt.Sprintf(`^MOVQ \w+, %#x\(\w+\)$`, offset[T](path))}
}

// fastPaths has each function's accesses, in the order on which the protocols rest.
func fastPaths() map[string][]access {
	type p = putter[uint64]
	type g = getter[uint64]
	return map[string][]access{
		"main.put": {
			store[p]("gate.begun"), load[p]("gate.gear.state"),
			{"store of the item", "producer.go", `^MOVQ \w+, 0\(\w+\)\(\w+\*8\)$`},
			store[p]("salsa.lane.filled"), load[p]("salsa.lane.gear.state"),
			store[p]("gate.done"), load[p]("gate.gear.state"),
		},
		"main.get": {
			store[g]("salsa.chunk.taken"), load[g]("salsa.chunk.state"),
			{"load of the item", "consumer.go", `^MOVQ 0\(\w+\)\(\w+\*8\), \w+$`},
			store[g]("gate.done"), load[g]("gate.gear.state"), load[g]("pool.alarms.afterGet"),
		},
	}
}

var (
	// XCHG with memory is locked without saying so. Between registers it is only padding.
	fenced = regexp.MustCompile(`LOCK|FENCE|CMPXCHG|XADD|XCHG.*\(`)
	// The fast path may call ctx.Err, the slow paths, and the runtime to grow the stack.
	allowedCall = regexp.MustCompile(
		`^CALL (\w+$|runtime\.morestack|.*\)\.(finishPut|announce|putSlowly|getSlowly)\(SB\))`)
)

func checkFastPath(code []instruction, want []access) error {
	for _, in := range code {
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
	return code
}

func TestTheCompiledFastPath(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the compiler")
	}
	program := filepath.Join(t.TempDir(), "fastpath")
	testkit.GoTool(t, "build", "-o", program, "./testdata/fastpath")
	for function, want := range fastPaths() {
		code := disassemble(t, program, function)
		if err := checkFastPath(code, want); err != nil {
			t.Fatalf("%s: %v", function, err)
		}

		// The check must object to a fence, and to each two neighbouring accesses that are swapped.
		if checkFastPath(append(slices.Clone(code), instruction{"word.go", "XCHGQ AX, 0x8(BX)"}), want) == nil {
			t.Errorf("%s: a locked instruction passes", function)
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
