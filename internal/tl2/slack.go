package tl2

// A slack counts the attempts in a row that left most of a large set unused.
type slack int

const (
	// smallSet is a capacity that is never worth giving back: some tens of kilobytes.
	smallSet = 1024
	// slackLimit lets a program that mixes long and short transactions keep its sets.
	slackLimit = 1000
)

// lasted notes what one attempt used, and reports whether it is time to give the set's memory back.
func (s *slack) lasted(used, capacity int) bool {
	if capacity <= smallSet || used > capacity/8 {
		*s = 0
		return false
	}
	*s++
	return *s >= slackLimit
}

// truncate shortens a slice, and keeps nothing alive beyond its end.
func truncate[E any](s []E, n int) []E {
	var zero E
	for i := len(s) - 1; i >= n; i-- { // mostly one or two, for which clear costs more
		s[i] = zero
	}
	return s[:n]
}

// emptied returns a slice for reuse, unless it is large.
func emptied[E any](s []E) []E {
	if cap(s) > smallSet {
		return nil
	}
	return truncate(s, 0)
}
