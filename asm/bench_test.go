package asm

import "testing"

func BenchmarkInstructions(b *testing.B) {
	for _, impl := range implementations {
		var (
			word  Uint128
			count uint64
			crc   uint32
			line  byte
		)
		for _, op := range []struct {
			name string
			run  func()
		}{
			{"CAS128", func() { impl.exchange(&word, count, count, count+1, count+1); count++ }},
			{"CRC32C", func() { crc = impl.crc32c(crc, count) }},
			{"LoadFence", impl.fences[0]},
			{"StoreFence", impl.fences[1]},
			{"FullFence", impl.fences[2]},
			{"Pause", impl.pause},
			{"Prefetch", func() { impl.prefetch(&line) }},
			{"Cycles", func() { impl.cycles() }},
		} {
			b.Run("op="+op.name+"/impl="+impl.name, func(b *testing.B) {
				for b.Loop() {
					op.run()
				}
			})
		}
	}
}
