//go:build !amd64 && !arm64

package rivals

import "github.com/shoal/shoal/internal/measure/workload"

// LSCQ returns a contender that supports no workload, since lscq does not build here.
func LSCQ() workload.Contender { return streamer("lscq", limits{}, nil) }
