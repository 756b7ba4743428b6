// Package report prints what package workload measured, as tables or as JSON.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"runtime"

	"github.com/klauspost/cpuid/v2"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/numa"
)

// A Report is the JSON output: the machine, and a row per workload and contender.
type Report struct {
	Machine  Machine   `json:"machine"`
	Everyday *Everyday `json:"everyday,omitempty"`
	Results  []Row     `json:"results"`
}

// A Row is one contender's result on one workload.
type Row struct {
	Suite     string `json:"suite"`
	Workload  string `json:"workload"`
	Producers int    `json:"producers"`
	Consumers int    `json:"consumers"`
	workload.Result
}

// New returns a report of this machine, with no rows yet.
func New() *Report { return &Report{Machine: thisMachine(), Results: []Row{}} }

// Add adds the results of one workload.
func (r *Report) Add(suite string, spec workload.Spec, results []workload.Result) {
	for _, result := range results {
		r.Results = append(r.Results, Row{suite, spec.Name(), spec.Producers, spec.Consumers, result})
	}
}

// WriteJSON writes the report as one JSON object.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// A Machine says what the figures were measured on.
type Machine struct {
	Go           string `json:"go"`
	Platform     string `json:"platform"`
	CPU          string `json:"cpu"`
	Procs        int    `json:"gomaxprocs"`
	Instructions string `json:"instructions"`
	Fence        string `json:"fence"`
	NUMA         string `json:"numa"`
	Nodes        int    `json:"nodes"`
}

// thisMachine waits for the heavy fence to be ready, so that no run is measured without it.
func thisMachine() Machine {
	cpu := cpuid.CPU.BrandName
	if cpu == "" {
		cpu = "unknown CPU"
	}
	return Machine{
		Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, CPU: cpu, Procs: runtime.GOMAXPROCS(0),
		Instructions: asm.InUse().String(), Fence: atomics.AwaitHeavyFence().String(),
		NUMA: string(numa.Backend()), Nodes: len(numa.Nodes()),
	}
}

// String returns the lines that go above the tables.
func (m Machine) String() string {
	nodes := "nodes"
	if m.Nodes == 1 {
		nodes = "node"
	}
	return fmt.Sprintf("machine       %s, GOMAXPROCS %d, %s %s\n", m.CPU, m.Procs, m.Go, m.Platform) +
		fmt.Sprintf("instructions  %s\nfence         %s\n", m.Instructions, m.Fence) +
		fmt.Sprintf("NUMA          %s, %d %s\n", m.NUMA, m.Nodes, nodes)
}
