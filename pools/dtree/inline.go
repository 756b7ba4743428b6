package dtree

// A user's package compiles its own instance of the bag, and can inline the calls to packages that it does not import
// only if an instance here has done so.
var _ = New[int]
