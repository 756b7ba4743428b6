// Package everyday measures the program that nearly every user writes: make a queue with a capacity, start producers
// that put items one by one and consumers that range over it, close it, and wait.
//
// A [Cell] is one such program. [Draw] takes the cells from a seed, so that nothing can be tuned to them. [Measure]
// runs one with a channel and with each contender in turn, and [Summarize] gives each band's geometric mean and worst
// cell. The programs are generated for each type of item, because a user's code is not generic.
//
// The package's benchmarks are the special cases: BenchmarkLives, BenchmarkCosts and BenchmarkSelects.
package everyday

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// A Band is a part of the space of programs, with a target of its own.
type Band struct {
	Name        string
	least, most int   // capacity
	lives       []int // as in Cell
}

// Bands returns the bands.
func Bands() []Band {
	stream := []int{0}
	return []Band{
		{"streams, capacity 256 and up", 256, 65536, stream},
		{"streams, capacity 32 to 255", 32, 255, stream},
		{"streams, capacity 1 to 31", 1, 31, stream},
		{"short lives, capacity 8 to 4,096", 8, 4096, []int{64, 1024}},
	}
}

// A Cell is one program.
type Cell struct {
	Band        string `json:"band"`
	Item        string `json:"item"` // int, string, pointer or struct
	Capacity    int    `json:"capacity"`
	Producers   int    `json:"producers"`
	Consumers   int    `json:"consumers"`
	Cancellable bool   `json:"cancellable"`
	// Life is how many items pass before the queue and its goroutines are made anew, or 0 for one long stream.
	Life int `json:"life"`
}

// Name returns a name such as "4:1-string-cap300-cancellable".
func (c Cell) Name() string {
	name := fmt.Sprintf("%d:%d-%s-cap%d", c.Producers, c.Consumers, c.Item, c.Capacity)
	if c.Cancellable {
		name += "-cancellable"
	}
	if c.Life > 0 {
		name += fmt.Sprint("-life", c.Life)
	}
	return name
}

var (
	items  = []string{"int", "string", "pointer", "struct"}
	shapes = [][2]int{{1, 1}, {1, 4}, {4, 1}, {4, 4}, {32, 1}, {2, 16}}
)

// Draw returns so many cells of each band, by rising capacity. Each comes from its own stretch of the band's log scale,
// and the other settings are dealt evenly, so that a few cells cover the band.
func Draw(seed uint64, perBand int) (cells []Cell) {
	random := rand.New(rand.NewPCG(seed, 0))
	for _, band := range Bands() {
		item, shape := deal(random, items, perBand), deal(random, shapes, perBand)
		cancellable, life := deal(random, []bool{false, true}, perBand), deal(random, band.lives, perBand)
		span := float64(band.most+1) / float64(band.least)
		for i := range perBand {
			capacity := float64(band.least) * math.Pow(span, (float64(i)+random.Float64())/float64(perBand))
			cells = append(cells, Cell{
				Band: band.Name, Item: item[i], Capacity: min(int(capacity), band.most),
				Producers: shape[i][0], Consumers: shape[i][1], Cancellable: cancellable[i], Life: life[i],
			})
		}
	}
	return cells
}

// deal returns n of the choices in random order, each as often as the others, give or take one.
func deal[T any](random *rand.Rand, choices []T, n int) []T {
	order := random.Perm(len(choices))
	hand := make([]T, n)
	for i, at := range random.Perm(n) {
		hand[at] = choices[order[i%len(order)]]
	}
	return hand
}
