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
