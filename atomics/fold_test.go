package atomics

import (
	"encoding/binary"
	"hash/crc32"
	"math/rand/v2"
	"testing"
)

func foldOf(versions ...uint64) (f Fold) {
	for _, version := range versions {
		f = f.Add(version)
	}
	return f
}

func TestFoldChangesWheneverACounterGrows(t *testing.T) {
	table := crc32.MakeTable(crc32.Castagnoli)
	random := rand.New(rand.NewPCG(1, 2))
	versions := make([]uint64, 7)
	for range 1000 {
		before := foldOf(versions...)
		versions[random.IntN(len(versions))] += 1 + random.Uint64N(1<<40)
		var bytes []byte
		var sum uint64
		for _, version := range versions {
			bytes = binary.LittleEndian.AppendUint64(bytes, version)
			sum += version
		}
		if f := foldOf(versions...); f == before || f.sum != sum || f.crc != crc32.Checksum(bytes, table) {
			t.Fatalf("%v folds to %+v, after %+v", versions, f, before)
		}
	}
}

func TestFoldTellsApartVersionsWithOneCRC(t *testing.T) {
	const polynomial = 0x1_05ec_76f1 // all 33 bits, reversed: a multiple of it leaves a CRC unchanged
	a, b := foldOf(5, 0), foldOf(5, polynomial)
	if a.crc != b.crc {
		t.Fatalf("the CRCs %#x and %#x were meant to collide", a.crc, b.crc)
	}
	if a == b {
		t.Error("the folds are equal")
	}
}
