//go:build !purego

package asm

import (
	"reflect"
	"runtime"
	"testing"
	"unsafe"
)

// cas128Code returns the machine code of cas128.
func cas128Code(t *testing.T) []uint32 {
	// A func value points to a wrapper that adapts the calling convention. Its BL or B leads to the assembly.
	code := reflect.ValueOf(cas128).UnsafePointer()
	inAssembly := func(p unsafe.Pointer) bool {
		f := runtime.FuncForPC(uintptr(p))
		if f == nil {
			return false
		}
		file, _ := f.FileLine(uintptr(p))
		return file[len(file)-2:] == ".s" && f.Name() == "github.com/shoal/shoal/asm.cas128"
	}
	for i := 0; !inAssembly(code); i++ {
		if i == 100 {
			t.Fatal("found no call of the assembly")
		}
		word := *(*uint32)(code)
		if target := unsafe.Add(code, int32(word<<6)>>4); word&0x7c000000 == 0x14000000 && inAssembly(target) {
			code = target
		} else {
			code = unsafe.Add(code, 4)
		}
	}
	var words []uint32
	for ; inAssembly(code); code = unsafe.Add(code, 4) {
		words = append(words, *(*uint32)(code))
	}
	return words
}

// An emulator on x86 cannot show a missing barrier, so this reads the ordering bits themselves.
func TestCAS128AcquiresAndReleasesInBothVariants(t *testing.T) {
	const bitL, bitO0 = 1 << 22, 1 << 15
	code := cas128Code(t)
	for _, family := range []struct {
		name                 string
		mask, bits, ordering uint32
	}{
		{"CASP", 0xffa07c00, 0x48207c00, bitL | bitO0}, // L acquires, o0 releases
		{"LDXP", 0xffff0000, 0xc87f0000, bitO0},        // o0 acquires
		{"STXP", 0xffe00000, 0xc8200000, bitO0},        // o0 releases
	} {
		found := false
		for _, word := range code {
			if word&family.mask != family.bits {
				continue
			}
			found = true
			if word&family.ordering != family.ordering {
				t.Errorf("%s %#x lacks ordering bits %#x", family.name, word, family.ordering&^word)
			}
		}
		if !found {
			t.Errorf("no %s in %#x", family.name, code)
		}
	}
}
