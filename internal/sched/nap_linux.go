package sched

import "syscall"

// nap makes the thread sleep for as short a time as the kernel's timers allow.
func nap() { _ = syscall.Nanosleep(&syscall.Timespec{Nsec: 1000}, nil) } // an interrupted nap serves as well
