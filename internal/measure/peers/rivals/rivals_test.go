package rivals_test

import (
	"errors"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/measure/peers/rivals"
	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// runEveryLoop relies on workload.Run, which fails unless each item arrives once.
func runEveryLoop(t *testing.T, contender workload.Contender) {
	if contender.Name == "lscq" && runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("lscq does not build here")
	}
	if !contender.Supports(workload.Spec{Producers: 1, Consumers: 1}) {
		t.Fatal("it does not support the plainest workload")
	}
	for _, spec := range []workload.Spec{
		{Producers: 1, Consumers: 1},
		{Producers: 1, Consumers: 1, Capacity: 4096, Kind: workload.WideItems},
		{Producers: 3, Consumers: 1},
		{Producers: 2, Consumers: 3},
		{Producers: 3, Consumers: 1, Kind: workload.PointerItems},
		{Producers: 1, Consumers: 3, Kind: workload.WideItems},
		{Producers: 2, Consumers: 2, ProducerWork: 1, ConsumerWork: 1},
		{Producers: 3, Shape: workload.Alternate},
	} {
		if !contender.Supports(spec) {
			continue
		}
		if _, err := workload.Run(t.Context(), spec, contender, workload.RivalCapacity+1000); err != nil {
			t.Error(err)
		}
	}
}

func TestGoContendersMoveEachItemOnce(t *testing.T) {
	for _, contender := range append(slices.Concat(rivals.Baselines(), rivals.Xsync()), rivals.Mutex(), rivals.LSCQ()) {
		t.Run(contender.Name, func(t *testing.T) { runEveryLoop(t, contender) })
	}
}

func TestCppQueuesMoveEachItemOnce(t *testing.T) {
	if testing.Short() {
		t.Skip("this test compiles C++")
	}
	for _, queue := range rivals.CppQueues() {
		t.Run(queue.Contender().Name, func(t *testing.T) {
			if err := queue.Check(t.Context()); err != nil {
				t.Skip(err)
			}
			runEveryLoop(t, queue.Contender())
			if err := queue.Close(); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestWhatIsMissingIsNamed(t *testing.T) {
	if _, err := exec.LookPath("false"); err != nil {
		t.Skip("no program can stand for a compiler that finds no header")
	}
	for compiler, advice := range map[string]string{"no-such-compiler": "g++", "false": "libconcurrentqueue-dev"} {
		t.Setenv("CXX", compiler)
		contender := rivals.CppQueues()[0].Contender()
		_, err := workload.Run(t.Context(), workload.Spec{Producers: 1, Consumers: 1}, contender, 1)
		if !errors.Is(err, rivals.ErrNotInstalled) || !strings.Contains(err.Error(), advice) {
			t.Errorf("with CXX=%s: got %v, want advice to install %s", compiler, err, advice)
		}
	}
}
