//go:build !linux || race || purego || shoalsim

package arena

// In this build nothing is mapped, so every span is zero.
type span struct {
	memory []byte
}

func obtainSpan(_, _ int) (s span, dirty bool) { return span{}, false }

func (span) release(bool) {}

func dropPages([]byte) {}
