package topology

import (
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

const (
	nodeDir = "sys/devices/system/node/"

	// maxID is far above the kernel's limits on nodes and CPUs. It keeps a garbled range from filling memory.
	maxID = 1 << 16
)

// Parse reads a machine from the root of a Linux file system. What is missing or garbled gets a default, and without
// a list of nodes there is one node. A machine with one node costs a single read.
func Parse(root fs.FS) *Machine {
	nodes := parseList(read(root, nodeDir+"online"))
	if len(nodes) == 0 {
		return oneNode()
	}
	m := &Machine{Nodes: nodes, memory: nodes, root: root}
	if len(nodes) == 1 {
		return m
	}
	for _, node := range nodes {
		m.distances = append(m.distances, parseRow(read(root, nodeFile(node, "distance")), len(nodes)))
	}
	m.memory = narrow(m.memory, parseList(read(root, nodeDir+"has_memory")))
	m.memory = narrow(m.memory, parseList(field(read(root, "proc/self/status"), "Mems_allowed_list:")))
	binding := readBinding(root)
	m.memory, m.Bound = narrow(m.memory, binding), len(binding) > 0
	return m
}

// readBinding returns the nodes to which the process's memory is bound, if it is. The first line of numa_maps is the
// program's own code, which has the policy of the process: "00400000 bind:0-1 file=..." or "00400000 bind=static:2 ...".
func readBinding(root fs.FS) []int {
	file, err := root.Open("proc/self/numa_maps")
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // it was only read

	// Each further line would make the kernel walk more page tables.
	var start [128]byte
	n, _ := file.Read(start[:])
	words := strings.Fields(string(start[:n]))
	if len(words) < 2 || !strings.HasPrefix(words[1], "bind") {
		return nil
	}
	_, nodes, _ := strings.Cut(words[1], ":")
	return parseList(nodes)
}

// CPUs returns the node's online CPUs, ascending. It reads them anew, since CPUs come and go.
func (m *Machine) CPUs(node int) []int {
	if !m.Real() {
		return nil
	}
	cpus := parseList(read(m.root, nodeFile(node, "cpulist")))
	if online := parseList(read(m.root, "sys/devices/system/cpu/online")); len(online) > 0 {
		return intersect(cpus, online)
	}
	return cpus
}

func nodeFile(node int, name string) string {
	return nodeDir + "node" + strconv.Itoa(node) + "/" + name
}

// read returns "" for a file that cannot be read.
func read(root fs.FS, name string) string {
	text, err := fs.ReadFile(root, name)
	if err != nil {
		return ""
	}
	return string(text)
}

// field returns the rest of the line that starts with label.
func field(text, label string) string {
	for line := range strings.Lines(text) {
		if rest, found := strings.CutPrefix(line, label); found {
			return rest
		}
	}
	return ""
}

// parseList expands ascending ranges such as "0-2,8". It returns nil for anything else.
func parseList(text string) []int {
	var ids []int
	for part := range strings.SplitSeq(strings.TrimSpace(text), ",") {
		low, high, isRange := strings.Cut(part, "-")
		if !isRange {
			high = low
		}
		first, errFirst := strconv.Atoi(low)
		last, errLast := strconv.Atoi(high)
		ascends := first <= last && (len(ids) == 0 || ids[len(ids)-1] < first)
		if errFirst != nil || errLast != nil || !ascends || last > maxID {
			return nil
		}
		for id := first; id <= last; id++ {
			ids = append(ids, id)
		}
	}
	return ids
}

// parseRow returns the count positive numbers in text, or nil if that is not what it holds.
func parseRow(text string, count int) []int {
	var row []int
	for word := range strings.FieldsSeq(text) {
		n, err := strconv.Atoi(word)
		if err != nil || n <= 0 {
			return nil
		}
		row = append(row, n)
	}
	if len(row) != count {
		return nil
	}
	return row
}

func intersect(ids, with []int) []int {
	return slices.DeleteFunc(slices.Clone(ids), func(id int) bool { return !slices.Contains(with, id) })
}

// narrow is intersect, unless that would leave nothing.
func narrow(ids, to []int) []int {
	if both := intersect(ids, to); len(both) > 0 {
		return both
	}
	return ids
}
