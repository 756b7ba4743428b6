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

//go:embed harness/moodycamel.cpp
var harness string

const header = "concurrentqueue/concurrentqueue.h"

// ErrNotInstalled means that moodycamel's header or a C++ compiler is missing.
var ErrNotInstalled = errors.New("not installed")

// A Moodycamel runs workloads on moodycamel's C++ queue, in a process of its own. That is built by $CXX, or else c++,
// and started on the first run. The zero Moodycamel is ready for use, by one goroutine at a time. Close it.
type Moodycamel struct {
	dir      string
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
	stderr   bytes.Buffer
}

// Contender returns the contender "moodycamel". It runs a pointer as a word, since C++ treats them alike.
func (m *Moodycamel) Contender() workload.Contender {
	return workload.Contender{
		Name: "moodycamel", Group: workload.Rivals, External: m.run,
		Supports: func(s workload.Spec) bool {
			return s == workload.Spec{Producers: s.Producers, Consumers: s.Consumers, Kind: s.Kind, Items: s.Items}
		},
	}
}

func (m *Moodycamel) run(ctx context.Context, spec workload.Spec, items int) (time.Duration, error) {
	if m.process == nil {
		if err := m.start(ctx); err != nil {
			return 0, errors.Join(err, m.Close())
		}
	}
	process := m.process.Process
	defer context.AfterFunc(ctx, func() { _ = process.Kill() })() // Close reports how it ended

	words := 1
	if spec.Kind == workload.WideItems {
		words = len(workload.Wide{})
	}
	fmt.Fprintln(m.requests, spec.Producers, spec.Consumers, words, items, runtime.GOMAXPROCS(0))
	answer, err := m.answers.ReadString('\n') // fails too if the request did
	if err != nil {
		return 0, cmp.Or(context.Cause(ctx), m.Close(), err)
	}
	answer = strings.TrimSpace(answer)
	ns, err := strconv.ParseInt(answer, 10, 64)
	if err != nil {
		return 0, errors.New(answer)
	}
	return time.Duration(ns), nil
}

func (m *Moodycamel) start(ctx context.Context) (err error) {
	if m.dir, err = os.MkdirTemp("", "moodycamel"); err != nil {
		return err
	}
	binary := filepath.Join(m.dir, "harness.exe")
	if err := build(ctx, binary); err != nil {
		return err
	}
	process := exec.Command(binary)
	process.Stderr = &m.stderr
	if m.requests, err = process.StdinPipe(); err != nil {
		return err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	m.process, m.answers = process, bufio.NewReader(answers)
	return nil
}

// CheckMoodycamel returns an error that wraps ErrNotInstalled, and says what to install, unless a Moodycamel can run.
func CheckMoodycamel(ctx context.Context) error {
	if _, err := exec.LookPath(compiler()); err != nil {
		return fmt.Errorf("the C++ compiler %q is %w: install g++, or set CXX", compiler(), ErrNotInstalled)
	}
	if _, err := compile(ctx, "#include <"+header+">\n", "-M"); err != nil {
		return cmp.Or(context.Cause(ctx),
			fmt.Errorf("the header <%s> is %w: on Debian, install libconcurrentqueue-dev", header, ErrNotInstalled))
	}
	return nil
}

func build(ctx context.Context, binary string) error {
	if err := CheckMoodycamel(ctx); err != nil {
		return err
	}
	if output, err := compile(ctx, harness, "-O2", "-DNDEBUG", "-pthread", "-o", binary); err != nil {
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
func (m *Moodycamel) Close() (err error) {
	if m.process != nil {
		_ = m.requests.Close() // Wait says what went wrong
		if err = m.process.Wait(); err != nil {
			err = fmt.Errorf("moodycamel's harness: %w\n%s", err, &m.stderr)
		}
	}
	err = errors.Join(err, os.RemoveAll(m.dir))
	*m = Moodycamel{}
	return err
}
