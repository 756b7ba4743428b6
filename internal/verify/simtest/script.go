//go:build shoalsim

package simtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A Case is a small concurrent program. Its scripts are words that each name a handle and a call. The letters a to e
// are producers, and v to z consumers:
//
//	a   put an item      x   get an item
//	a3  put a batch of 3 x3  get a batch of up to 3
//	a+  make the handle  a-  release it
//
// A handle with no + anywhere is made at the start. In a pool's scripts, p and g put and get without a handle,
// ? after a word makes it TryPut or TryGet, ~ gives it the context that the word cancel ends, close is Close, and
// yield lets another thread run without spending a preemption. move calls Options.Move.
//
// ! after a word makes it wait as a select does, for NotEmpty or NotFull, and = makes a batch a FillBatch whose linger
// only the context ends. watch asks for both channels and abandons them, and len is Len. For a fifo.Queue every letter
// is the queue itself, and f is ForcePut.
type Case struct {
	Name string
	// Setup runs alone, and Threads then run at once. Afterwards whatever is left is taken out.
	Setup   string
	Threads []string
	// Preemptions is the bound of the exhaustive search. The default is 2.
	Preemptions int
	// Reach names the rare paths that the case is for, as in sim.Config. One preemption must suffice to reach them.
	Reach []string
}

func (c Case) String() string { return c.Setup + " | " + strings.Join(c.Threads, " | ") }

type verb uint8

const (
	move verb = iota // put or get, as the handle says
	create
	release
	closePool
	cancel
	yield
	relocate
	watch
	length
)

var verbs = map[string]verb{
	"close": closePool, "cancel": cancel, "yield": yield, "move": relocate, "watch": watch, "len": length,
}

// A word is one parsed word of a script.
type word struct {
	text   string
	verb   verb
	handle byte
	count  int
	// These choose the form of a move.
	batch, try, cancellable, selects, lingers bool
}

func (w word) puts() bool { return w.handle <= 'f' || w.handle == 'p' }

// A program is a parsed Case. Its setup makes the handles that are there from the start.
type program struct {
	text    string
	setup   []word
	threads [][]word
}

func (c Case) compile() program {
	p := program{text: c.String(), setup: parse(c.Setup)}
	used, created := map[byte]bool{}, map[byte]bool{}
	for _, script := range c.Threads {
		p.threads = append(p.threads, parse(script))
	}
	for _, w := range parse(c.Setup + " " + strings.Join(c.Threads, " ")) {
		used[w.handle], created[w.handle] = true, created[w.handle] || w.verb == create
	}
	var first []word
	for _, handle := range []byte("vwxyzabcde") {
		if used[handle] && !created[handle] {
			first = append(first, word{text: string(handle) + "+", verb: create, handle: handle})
		}
	}
	p.setup = append(first, p.setup...)
	return p
}

func parse(script string) []word {
	var words []word
	for text := range strings.FieldsSeq(script) {
		words = append(words, parseWord(text))
	}
	return words
}

func parseWord(text string) word {
	if v, ok := verbs[text]; ok {
		return word{text: text, verb: v}
	}
	w := word{text: text, handle: text[0], count: 1}
	valid := strings.IndexByte("abcdefpgvwxyz", w.handle) >= 0
	for _, mark := range text[1:] {
		switch {
		case mark == '+':
			w.verb = create
		case mark == '-':
			w.verb = release
		case mark == '?':
			w.try = true
		case mark == '~':
			w.cancellable = true
		case mark == '!':
			w.selects = true
		case mark == '=':
			w.lingers = true
		case '1' <= mark && mark <= '9':
			w.batch, w.count = true, int(mark-'0')
		default:
			valid = false
		}
	}
	if !valid {
		panic(fmt.Sprintf("simtest: bad word %q in a script", text))
	}
	return w
}

// randomCase returns two to four threads with a producer and a consumer each, which they now and then replace.
// vary may change each put or get.
func randomCase(random *rand.Rand, vary func(move string) string) Case {
	c := Case{Threads: make([]string, 2+random.IntN(3))}
	for i := range c.Threads {
		handles := [2]string{string(rune('a' + i)), string(rune('w' + i))}
		c.Setup += handles[0] + "+ " + handles[1] + "+ "
		putOdds := [...]int{8, 0, 4, 1, 7}[(i+random.IntN(2)*random.IntN(5))%5]
		var words []string
		for range 3 + random.IntN(8) {
			handle := handles[1]
			if random.IntN(8) < putOdds {
				handle = handles[0]
			}
			switch n := random.IntN(16); n {
			case 0:
				words = append(words, handle+"-", handle+"+")
			case 2, 3:
				words = append(words, vary(fmt.Sprint(handle, n)))
			default:
				words = append(words, vary(handle))
			}
		}
		c.Threads[i] = strings.Join(words, " ")
	}
	c.Setup += strings.Repeat("a ", random.IntN(8)) + strings.Repeat("b ", random.IntN(3))
	return c
}
