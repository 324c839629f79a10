package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// memoryLimit is the 32 MiB that a busy gateway may have resident, less its program file and a margin.
	memoryLimit = 18 << 20
	// gcPercent lets the heap grow by half between collections, and halves Go's least heap to 2 MiB.
	gcPercent = 50
	// runtimeMemory is about what the runtime needs beside the heap.
	runtimeMemory = 6 << 20
)

// limitMemory sets the collector to suit the memory budget. GOGC and GOMEMLIMIT override it.
func limitMemory() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		followHeap(struct{}{})
	}
}

// followHeap sets the soft limit, now and after each collection. A config may ask for buffers
// beyond the budget, and under a fixed limit the collector would then run without pause.
func followHeap(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetMemoryLimit(limitFor(int64(live[0].Value.Uint64())))
	runtime.AddCleanup(new(*byte), followHeap, struct{}{})
}

func limitFor(liveHeap int64) int64 { return max(memoryLimit, liveHeap+liveHeap/4+runtimeMemory) }
