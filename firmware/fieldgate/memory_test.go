package main

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

func TestTheLimitMakesRoomForLargeBuffersAndThenReturns(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "")
	limitMemory()
	await := func(holds func(limit int64) bool) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); !holds(debug.SetMemoryLimit(-1)); runtime.GC() {
			if time.Now().After(deadline) {
				t.Fatalf("the limit stays at %d", debug.SetMemoryLimit(-1))
			}
		}
	}
	buffer := make([]byte, 64<<20)
	await(func(limit int64) bool { return limit > 80<<20 && limit < 100<<20 })
	runtime.KeepAlive(buffer)
	await(func(limit int64) bool { return limit == memoryLimit })
}
