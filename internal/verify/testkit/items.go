package testkit

import (
	"math"
	"strconv"
)

// Damaged is the ID of an item that no Kind made.
const Damaged = math.MaxUint64

// A Kind makes items of one type from IDs, and tells an item's ID. Item 0 is the type's zero value.
type Kind[T any] struct {
	Make func(id uint64) T
	ID   func(item T) uint64
}

// A Box is an item behind a pointer, which holds the only pointer to more data.
type Box struct {
	id   uint64
	name *string
	// Keeps is for a test to tie something to the item.
	Keeps any
}

// A Page is an item larger than a page of 4 KiB.
type Page [513]uint64

// The kinds of item that every bag must carry.
var (
	Words = Kind[uint64]{
		Make: func(id uint64) uint64 { return id },
		ID:   func(item uint64) uint64 { return item },
	}
	Pointers   = Kind[*Box]{Make: makeBox, ID: boxID}
	Interfaces = Kind[any]{Make: makeInterface, ID: interfaceID}
	// Empties are all alike, so every one has ID 0.
	Empties = Kind[struct{}]{
		Make: func(uint64) struct{} { return struct{}{} },
		ID:   func(struct{}) uint64 { return 0 },
	}
	Pages = Kind[Page]{Make: makePage, ID: pageID}
)

func makeBox(id uint64) *Box {
	if id == 0 {
		return nil
	}
	return &Box{id: id, name: Ref(strconv.FormatUint(id, 36))}
}

func boxID(b *Box) uint64 {
	if b == nil {
		return 0
	}
	if b.name != nil {
		if id, err := strconv.ParseUint(*b.name, 36, 64); err == nil && id == b.id {
			return id
		}
	}
	return Damaged
}

// makeInterface varies the dynamic type, so that a torn copy shows. A slice cannot even be compared.
func makeInterface(id uint64) any {
	switch {
	case id == 0:
		return nil
	case id%3 == 0:
		return id
	case id%3 == 1:
		return makeBox(id)
	}
	return []uint64{id}
}

func interfaceID(item any) uint64 {
	switch item := item.(type) {
	case nil:
		return 0
	case uint64:
		return item
	case *Box:
		return boxID(item)
	case []uint64:
		return item[0]
	}
	return Damaged
}

func makePage(id uint64) (page Page) {
	for i := range page {
		page[i] = id
	}
	return page
}

func pageID(page Page) uint64 {
	if page != makePage(page[0]) {
		return Damaged
	}
	return page[0]
}

// Items returns the items with the given IDs.
func (k Kind[T]) Items(ids []uint64) []T {
	items := make([]T, len(ids))
	for i, id := range ids {
		items[i] = k.Make(id)
	}
	return items
}

// AppendIDs appends the IDs of items to ids.
func (k Kind[T]) AppendIDs(ids []uint64, items ...T) []uint64 {
	for _, item := range items {
		ids = append(ids, k.ID(item))
	}
	return ids
}

// IDs returns n IDs in a row.
func IDs(first, n int) []uint64 {
	ids := make([]uint64, n)
	for i := range ids {
		ids[i] = uint64(first + i)
	}
	return ids
}
