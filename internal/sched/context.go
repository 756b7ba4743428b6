package sched

import (
	"context"
	"unsafe"
)

var backgroundType = dynamicType(context.Background())

// dynamicType returns the first word of an interface value. Comparing whole values would call into the runtime.
func dynamicType(ctx context.Context) uintptr { return *(*uintptr)(unsafe.Pointer(&ctx)) }

// CanEnd reports whether ctx.Err is worth calling, which costs as much as the rest of a fast path.
func CanEnd(ctx context.Context) bool { return dynamicType(ctx) != backgroundType }
