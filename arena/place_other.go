//go:build !linux

package arena

// Only Linux describes a machine with several nodes.
func place([]byte, int) {}
