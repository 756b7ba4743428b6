package numa

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"

	"github.com/shoal/shoal/internal/topology"
)

// BindNode locks the calling goroutine to its thread, and the thread to those CPUs of node that the process's cpuset
// allows. It is an error if there are none. With the back end [OneNode] only the lock is taken.
//
// unbind undoes both, and must be called by the same goroutine; a second call does nothing. Bindings nest. If the
// goroutine ends while bound, so does its thread. Goroutines that it starts are not bound.
func BindNode(node int) (unbind func(), err error) {
	m := topology.Get()
	if err := checkNode(m, node); err != nil {
		return nil, err
	}
	if !m.Real() {
		runtime.LockOSThread()
		return sync.OnceFunc(runtime.UnlockOSThread), nil
	}
	cpus := m.CPUs(node)
	if len(cpus) == 0 {
		return nil, fmt.Errorf("numa: node %d has no online CPU", node)
	}
	return bind(cpus)
}

// BindCPU is [BindNode] for one of the CPUs that [CPUs] lists. With the back end [OneNode] its error matches
// [errors.ErrUnsupported].
func BindCPU(cpu int) (unbind func(), err error) {
	m := topology.Get()
	if !m.Real() {
		return nil, fmt.Errorf("numa: binding to CPU %d: %w", cpu, errors.ErrUnsupported)
	}
	var online []int
	for _, node := range m.Nodes {
		online = append(online, m.CPUs(node)...)
	}
	if !slices.Contains(online, cpu) {
		return nil, fmt.Errorf("numa: cpu is %d, but must be one of %v", cpu, online)
	}
	return bind([]int{cpu})
}

func bind(cpus []int) (unbind func(), err error) {
	b := loadBackend()
	runtime.LockOSThread()
	before, err := affinity()
	if err == nil {
		err = os.NewSyscallError("sched_setaffinity", b.SetAffinity(maskOf(cpus...)))
	}
	if err != nil {
		runtime.UnlockOSThread()
		return nil, fmt.Errorf("numa: binding to CPUs %v: %w", cpus, err)
	}
	return sync.OnceFunc(func() {
		// A thread that cannot be set free stays locked, so that no other goroutine inherits the binding.
		if b.SetAffinity(before) == nil {
			runtime.UnlockOSThread()
		}
	}), nil
}
