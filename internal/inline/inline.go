// Package inline gets a fast path compiled into its caller, where a call would cost as much as the path itself.
//
// A function of that size is too large to inline, but a function literal that is called once is not. So the function
// passes its body to one of these. A compiler that decides otherwise makes it slower, and nothing else.
//
// Generic code is compiled in the package that uses it. There the compiler can inline a plain function of a package
// that is not imported only if a package in between has inlined it too. So each generic package on the way declares an
// instance of itself, such as "var _ = New[int]". Without it, every shared word would cost a call.
package inline

// Call calls body.
func Call(body func()) { body() }

// Step is Call for a body around that of a Call.
func Step(body func()) { body() }

// Error returns body().
func Error(body func() error) error { return body() }

// Outer and Inner are Error for a body around or within that of another, which the compiler would take for a recursion.
func Outer(body func() error) error { return body() }

// Inner returns body().
func Inner(body func() error) error { return body() }

// Value returns body().
func Value[T any](body func() T) T { return body() }
