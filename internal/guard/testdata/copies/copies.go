// Package copies makes every mistaken copy that go vet must report, one on each line that assigns.
package copies

import (
	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/hazard"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cafe"
	"github.com/shoal/shoal/pools/cdma"
	"github.com/shoal/shoal/pools/dtree"
	"github.com/shoal/shoal/pools/fifo"
	"github.com/shoal/shoal/pools/salsa"
	"github.com/shoal/shoal/pools/scal"
)

func _(to, from *arena.Arena[int])    { *to = *from }
func _(to, from *arena.Chunk[int])    { *to = *from }
func _(to, from *hazard.Domain[int])  { *to = *from }
func _(to, from *hazard.Handle[int])  { *to = *from }
func _(to, from *fifo.Queue[int])     { *to = *from }
func _(to, from *pools.Pool[int])     { *to = *from }
func _(to, from *pools.Producer[int]) { *to = *from }
func _(to, from *pools.Consumer[int]) { *to = *from }
func _(to, from *salsa.Producer[int]) { *to = *from }
func _(to, from *salsa.Consumer[int]) { *to = *from }
func _(to, from *cdma.Producer[int])  { *to = *from }
func _(to, from *cdma.Consumer[int])  { *to = *from }
func _(to, from *dtree.Producer[int]) { *to = *from }
func _(to, from *dtree.Consumer[int]) { *to = *from }
func _(to, from *scal.Producer[int])  { *to = *from }
func _(to, from *scal.Consumer[int])  { *to = *from }
func _(to, from *cafe.Producer[int])  { *to = *from }
func _(to, from *cafe.Consumer[int])  { *to = *from }
