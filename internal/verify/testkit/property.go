package testkit

import (
	"flag"
	"hash/crc32"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Property checks a property on about the given number of cases, with a seed made from the test's name, so that
// every run is the same. The flags -rapid.seed and -rapid.checks go further.
func Property(t testing.TB, cases int, property func(*rapid.T)) {
	t.Helper()
	// With -short, rapid runs a fifth of the cases. A third of that would find next to nothing.
	if Race && !testing.Short() {
		cases /= 3
	}
	defer override(t, "rapid.checks", "100", strconv.Itoa(max(cases, 5)))()
	defer override(t, "rapid.seed", "0", strconv.FormatUint(uint64(crc32.ChecksumIEEE([]byte(t.Name())))+1, 10))()
	defer override(t, "rapid.nofailfile", "false", "true")()
	defer override(t, "rapid.shrinktime", "30s", (patience(t) / 4).String())()
	rapid.Check(t, property)
}

// override sets a flag that the user has left alone, since flags are the only way to configure rapid.
func override(t testing.TB, name, untouched, value string) (restore func()) {
	setting := flag.Lookup(name).Value
	set := func(value string) {
		if err := setting.Set(value); err != nil {
			t.Errorf("-%s: %v", name, err)
		}
	}
	if setting.String() != untouched {
		return func() {}
	}
	set(value)
	return func() { set(untouched) }
}

// Count draws how often to repeat a call: mostly a few times, and now and then enough to cross a chunk or a tree.
func Count(t *rapid.T, most int) int {
	if rapid.IntRange(0, 7).Draw(t, "scale") < 7 {
		most = min(most, 5)
	}
	return rapid.IntRange(1, most).Draw(t, "count")
}

// Pick draws one of a list of handles, or adds a new one to it.
func Pick[H any](t *rapid.T, handles *[]H, create func() H) H {
	i := rapid.IntRange(0, len(*handles)).Draw(t, "handle")
	if i == len(*handles) {
		*handles = append(*handles, create())
	}
	return (*handles)[i]
}

// Retire takes one of a list of handles out of it, and releases or just drops it.
func Retire[H interface{ Release() }](t *rapid.T, handles *[]H) {
	list := *handles
	if len(list) == 0 {
		return
	}
	i, last := rapid.IntRange(0, len(list)-1).Draw(t, "handle"), len(list)-1
	for range rapid.IntRange(0, 2).Draw(t, "releases") {
		list[i].Release()
	}
	list[i] = list[last]
	clear(list[last:])
	*handles = list[:last]
}
