package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Most of what an analysis allocates is soon garbage, so memory buys time. The heap may
// grow to several times what is live, but past roomyHeap only to about twice that.
const (
	growthPercent = 400
	roomyHeap     = 450 << 20
)

// PaceCollector adapts the garbage collector to the live heap from now on, unless the user has set it.
func PaceCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(growthPercent)
		pace([]metrics.Sample{{Name: "/gc/heap/live:bytes"}})
	}
}

func pace(live []metrics.Sample) {
	metrics.Read(live)
	debug.SetMemoryLimit(memoryLimit(int64(live[0].Value.Uint64())))
	// The next collection finds this garbage. It has a pointer, so that it shares its slot with nothing.
	runtime.AddCleanup(new(*int), pace, live)
}

func memoryLimit(live int64) int64 { return max(roomyHeap, 2*live) }
