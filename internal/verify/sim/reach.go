//go:build shoalsim

package sim

import (
	"runtime"
	"slices"
)

// reach follows which functions of Config.Reach have not been seen on the stack of a store yet.
type reach struct {
	missing []string
	seen    map[uintptr]bool // program counters
}

func (k Kind) changesWord() bool {
	return k == Store || k == StoreRelease || k == StoreRelaxed || k == Update
}

func (r *reach) visit() {
	if r.seen == nil {
		r.seen = make(map[uintptr]bool)
	}
	var callers [24]uintptr
	for _, pc := range callers[:runtime.Callers(3, callers[:])] {
		if !r.seen[pc] {
			r.seen[pc] = true
			frame, _ := runtime.CallersFrames([]uintptr{pc}).Next()
			pkg, function := splitName(frame.Function)
			r.missing = slices.DeleteFunc(r.missing, func(name string) bool { return name == pkg+"."+function })
		}
	}
}
