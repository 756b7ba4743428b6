//go:build shoalsim

package sim

import (
	"fmt"
	"path"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"unsafe"
)

// traceLines is how many of a run's last events a trace shows.
const traceLines = 400

// A trace tells what a run did. It names words w1, w2, ..., objects p1, p2, ... and plain memory m1, m2, ...
// in order of appearance, so that it reads the same every time.
type trace struct {
	events []event
	names  map[named]string
	counts map[string]int
	stack  string // of a panic
}

type named struct {
	prefix string
	addr   unsafe.Pointer
}

type event struct {
	step, thread int
	text         string
	callers      [12]uintptr
}

func newTrace() *trace { return &trace{names: map[named]string{}, counts: map[string]int{}} }

func (t *Thread) note(text string) {
	if trace := t.run.trace; trace != nil && !t.run.over {
		e := event{step: t.run.steps, thread: t.id, text: text}
		runtime.Callers(2, e.callers[:])
		trace.events = append(trace.events, e)
	}
}

func (tr *trace) name(prefix string, addr unsafe.Pointer) string {
	key := named{prefix, addr}
	if tr.names[key] == "" {
		tr.counts[prefix]++
		tr.names[key] = prefix + strconv.Itoa(tr.counts[prefix])
	}
	return tr.names[key]
}

func (tr *trace) assignment(c Cell, v Value) string {
	text := tr.name("w", c.addr) + " = "
	switch {
	case c.pointer && v.pointer == nil:
		return text + "nil"
	case c.pointer:
		return text + tr.name("p", v.pointer)
	case v.word >= 1<<16:
		return text + fmt.Sprintf("%#x", v.word)
	default:
		return text + strconv.FormatUint(v.word, 10)
	}
}

func (tr *trace) access(t *Thread, kind Kind, c Cell, v Value) {
	t.note(kind.String() + " " + tr.assignment(c, v))
}

func (tr *trace) plain(t *Thread, kind Kind, addr unsafe.Pointer) {
	t.note(kind.String() + " " + tr.name("m", addr))
}

func (tr *trace) miss(t, owner *Thread, s *store) {
	t.note(fmt.Sprintf("MISSES T%d's buffered %s", owner.id, tr.assignment(s.to.Cell, s.value)))
}

func (tr *trace) String() string {
	var b strings.Builder
	events := tr.events
	if cut := len(events) - traceLines; cut > 0 {
		fmt.Fprintf(&b, "(%d earlier events)\n", cut)
		events = events[cut:]
	}
	for i, e := range events {
		if i > 0 && e.thread != events[i-1].thread {
			b.WriteByte('\n')
		}
		fmt.Fprintf(&b, "%5d T%d  %-34s %s\n", e.step, e.thread, e.text, e.position())
	}
	return b.String() + tr.stack
}

// position names the two innermost callers that are not the simulator or its hooks.
func (e *event) position() string {
	var places []string
	frames := runtime.CallersFrames(e.callers[:])
	for more := true; more && len(places) < 2; {
		var f runtime.Frame
		if f, more = frames.Next(); !isMachinery(f) {
			_, function := splitName(f.Function)
			file := path.Join(path.Base(path.Dir(f.File)), path.Base(f.File))
			places = append(places, fmt.Sprintf("%s:%d %s", file, f.Line, function))
		}
	}
	return strings.Join(places, " < ")
}

// splitName returns the last element of a function's package path, and its name without receiver or type arguments.
func splitName(full string) (pkg, function string) {
	full = path.Base(strings.ReplaceAll(full, "[...]", ""))
	pkg, _, _ = strings.Cut(full, ".")
	full = closures.ReplaceAllString(full, "")
	return pkg, full[strings.LastIndexByte(full, '.')+1:]
}

// closures matches what the compiler appends to a function's name for the closures and loop bodies inside it.
var closures = regexp.MustCompile(`(\.func\d+|\.\d+|-range\d+)+$`)

func isMachinery(f runtime.Frame) bool {
	switch pkg, _ := splitName(f.Function); pkg {
	case "sim", "sched", "atomics", "iter", "runtime", "":
		return !strings.HasSuffix(f.File, "_test.go")
	}
	return false
}
