//go:build !linux

package sched

func nap() {}
