// Package seccomp lets a test on Linux make system calls really fail. A filter holds for every thread and for good,
// so install it in a child process. Where there is no seccomp, the test is skipped.
package seccomp
