package workload

import (
	"fmt"
	"math/big"
)

// A Tally sums up a multiset of serial numbers, modulo 2^64. A count and a sum alone would let two losses and two
// repeats cancel (1+4 = 2+3); with the squares they cannot.
type Tally struct {
	Count        uint64
	sum, squares uint64
}

// add counts an item by its first and last words, so that a torn item shows too.
func (t Tally) add(first, last uintptr) Tally {
	return Tally{t.Count + 1, t.sum + uint64(first), t.squares + uint64(first)*uint64(last)}
}

func (t Tally) plus(u Tally) Tally {
	return Tally{t.Count + u.Count, t.sum + u.sum, t.squares + u.squares}
}

// check reports an error unless t counts each of the n serial numbers from first on exactly once.
func (t Tally) check(first uintptr, n int) error {
	if t.Count != uint64(n) {
		return fmt.Errorf("%d items were put, but %d arrived", n, t.Count)
	}
	if t.plus(tallyBelow(uint64(first))) != tallyBelow(uint64(first)+uint64(n)) {
		return fmt.Errorf("%d items arrived, but not those that were put: some were lost, repeated or changed", n)
	}
	return nil
}

// tallyBelow returns the tally of the numbers from 0 to n-1, for n >= 1.
func tallyBelow(n uint64) Tally {
	return Tally{n, exactQuotient(2, n-1, n), exactQuotient(6, n-1, n, 2*n-1)}
}

// exactQuotient returns the product of the factors over the divisor, modulo 2^64.
func exactQuotient(divisor int64, factors ...uint64) uint64 {
	product := big.NewInt(1)
	for _, factor := range factors {
		product.Mul(product, new(big.Int).SetUint64(factor))
	}
	product.Div(product, big.NewInt(divisor))
	return product.Mod(product, new(big.Int).Lsh(big.NewInt(1), 64)).Uint64()
}
