package pools

// The compiler can inline a function from a package that a program does not import only if a package in between has
// inlined it too. Generic code is compiled in the user's package, so without an instance here, each shared word on
// the fast paths would cost a call there.
var _ = New[int]

// inlined returns body(), and gets a fast path compiled into its caller's loop, where a call would cost a third of
// it. A function of that size is too large to inline, but a function literal that is called once is not.
func inlined(body func() error) error { return body() }

// inlinedPair is inlined for a get.
func inlinedPair[T any](body func() (T, error)) (T, error) { return body() }
