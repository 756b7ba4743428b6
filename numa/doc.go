// Package numa tells which memory is near which CPUs, and puts pages and goroutines on a given node.
//
// Every function works on every platform, and any goroutine may call it. On Linux the nodes are read from /sys on
// first use. Pages and threads are then placed through libnuma, which is loaded at run time, if the build has cgo, is
// linked dynamically and finds the library, and otherwise through system calls. Anywhere else, without /sys, or with
// SHOAL_DISABLE=numa, the machine is one node with id 0 and no NUMA system call is made. [Backend] says which of the
// three is in use. The build tags nolibnuma and purego leave libnuma out, and cgo with it.
//
// Node ids can have gaps, and a node can lack memory or CPUs. Memory asked of a node that has none, or that a cpuset
// or numactl --membind denies the process, comes from the nearest that it may use. Placement is a hint: containers
// often refuse it, and a caller that gets an error can go on without. The package never prints.
package numa
