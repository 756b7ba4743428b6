package cafe

// Without an instance here, a user's instance of the bag could not inline the calls into atomics and guard.
var _ = New[int]
