package arena

import "math/bits"

// A chunkSet has a bit for each chunk of a slab.
type chunkSet [maxChunks / 64]uint64

func (s *chunkSet) add(index int) { s[index/64] |= 1 << (index % 64) }

func (s *chunkSet) has(index int) bool { return index < maxChunks && s[index/64]&(1<<(index%64)) != 0 }

func (s *chunkSet) isEmpty() bool {
	for _, word := range s {
		if word != 0 {
			return false
		}
	}
	return true
}

func (s *chunkSet) count() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// takeFirst removes and returns the lowest index of a set that is not empty.
func (s *chunkSet) takeFirst() int {
	i := 0
	for s[i] == 0 {
		i++
	}
	bit := bits.TrailingZeros64(s[i])
	s[i] &^= 1 << bit
	return i*64 + bit
}

// runs yields each stretch of adjacent members.
func (s *chunkSet) runs(yield func(first, end int) bool) {
	for end := 0; end < maxChunks; end++ {
		first := end
		for s.has(end) {
			end++
		}
		if first < end && !yield(first, end) {
			return
		}
	}
}
