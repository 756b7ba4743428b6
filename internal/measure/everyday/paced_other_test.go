//go:build !linux

package everyday

// The paced cases need the CPU time of a thread.
var paced []specialCase
