package rivals

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	_ "embed" // for the harness
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/shoal/shoal/internal/measure/workload"
)

var (
	//go:embed harness/harness.cpp
	harness string
	//go:embed harness/moodycamel.h
	moodycamelAdapter string
	//go:embed harness/atomic_queue.h
	atomicQueueAdapter string
)

// ErrNotInstalled means that a queue's header or a C++ compiler is missing.
var ErrNotInstalled = errors.New("not installed")

// A cppQueue says how to build a C++ queue into the harness, and what it can run.
type cppQueue struct {
	name, adapter, class  string
	header, debianPackage string
	limits                limits
}

// A Cpp runs workloads on a C++ queue, in a process of its own. That is built by $CXX, or else c++, and started on the
// first run. Use it from one goroutine at a time, and close it.
type Cpp struct {
	cppQueue
	dir      string
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
	stderr   bytes.Buffer
}

// CppQueues returns moodycamel's ConcurrentQueue, and atomic_queue in its general form and in that for one pair.
func CppQueues() []*Cpp {
	atomicQueue := func(name, class string, l limits) *Cpp {
		return &Cpp{cppQueue: cppQueue{
			name, atomicQueueAdapter, class, "atomic_queue/atomic_queue.h", "libatomic-queue-dev", l,
		}}
	}
	return []*Cpp{
		{cppQueue: cppQueue{
			"moodycamel", moodycamelAdapter, "Moodycamel", "concurrentqueue/concurrentqueue.h", "libconcurrentqueue-dev",
			limits{},
		}},
		atomicQueue("atomic_queue", "AtomicMpmc", limits{bounded: true}),
		atomicQueue("atomic_queue-spsc", "AtomicSpsc", limits{bounded: true, oneProducer: true, oneConsumer: true}),
	}
}

// Contender returns the queue as a contender. It runs a pointer as a word, since C++ treats them alike.
func (c *Cpp) Contender() workload.Contender {
	return workload.Contender{
		Name: c.name, Group: workload.Rivals, External: c.run,
		Supports: func(s workload.Spec) bool {
			return c.limits.allow(s) && s == workload.Spec{
				Producers: s.Producers, Consumers: s.Consumers, Kind: s.Kind, Capacity: s.Capacity, Items: s.Items,
			}
		},
	}
}

func (c *Cpp) run(ctx context.Context, spec workload.Spec, items int) (time.Duration, error) {
	if c.process == nil {
		if err := c.start(ctx); err != nil {
			return 0, errors.Join(err, c.Close())
		}
	}
	process := c.process.Process
	defer context.AfterFunc(ctx, func() { _ = process.Kill() })() // Close reports how it ended

	words := 1
	if spec.Kind == workload.WideItems {
		words = len(workload.Wide{})
	}
	fmt.Fprintln(c.requests, spec.Producers, spec.Consumers, words, items, runtime.GOMAXPROCS(0), spec.Buffer())
	answer, err := c.answers.ReadString('\n') // fails too if the request did
	if err != nil {
		return 0, cmp.Or(context.Cause(ctx), c.Close(), err)
	}
	answer = strings.TrimSpace(answer)
	ns, err := strconv.ParseInt(answer, 10, 64)
	if err != nil {
		return 0, errors.New(answer)
	}
	return time.Duration(ns), nil
}

func (c *Cpp) start(ctx context.Context) (err error) {
	if c.dir, err = os.MkdirTemp("", c.name); err != nil {
		return err
	}
	binary := filepath.Join(c.dir, "harness.exe")
	if err := c.build(ctx, binary); err != nil {
		return err
	}
	process := exec.Command(binary)
	process.Stderr = &c.stderr
	if c.requests, err = process.StdinPipe(); err != nil {
		return err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	c.process, c.answers = process, bufio.NewReader(answers)
	return nil
}

// Check returns an error that wraps ErrNotInstalled, and says what to install, unless the queue can run.
func (c *Cpp) Check(ctx context.Context) error {
	if _, err := exec.LookPath(compiler()); err != nil {
		return fmt.Errorf("the C++ compiler %q is %w: install g++, or set CXX", compiler(), ErrNotInstalled)
	}
	if _, err := compile(ctx, "#include <"+c.header+">\n", "-M"); err != nil {
		return cmp.Or(context.Cause(ctx),
			fmt.Errorf("the header <%s> is %w: on Debian, install %s", c.header, ErrNotInstalled, c.debianPackage))
	}
	return nil
}

func (c *Cpp) build(ctx context.Context, binary string) error {
	if err := c.Check(ctx); err != nil {
		return err
	}
	output, err := compile(ctx, c.adapter+harness, "-DQUEUE="+c.class, "-O2", "-DNDEBUG", "-pthread", "-o", binary)
	if err != nil {
		return fmt.Errorf("building the harness: %w\n%s", err, output)
	}
	return nil
}

func compiler() string { return cmp.Or(os.Getenv("CXX"), "c++") }

func compile(ctx context.Context, source string, flags ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, compiler(), append(flags, "-std=c++17", "-x", "c++", "-")...)
	command.Stdin = strings.NewReader(source)
	return command.CombinedOutput()
}

// Close ends the process, if there is one, and removes its files.
func (c *Cpp) Close() (err error) {
	if c.process != nil {
		_ = c.requests.Close() // Wait says what went wrong
		if err = c.process.Wait(); err != nil {
			err = fmt.Errorf("%s's harness: %w\n%s", c.name, err, &c.stderr)
		}
	}
	err = errors.Join(err, os.RemoveAll(c.dir))
	*c = Cpp{cppQueue: c.cppQueue}
	return err
}
