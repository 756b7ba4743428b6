// Package sched is all that the algorithms ask of the Go scheduler: locks, sleeping, the current P and random
// numbers. It is one small package so that the simulator can stand in for it.
package sched
