package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Most of what an analysis allocates is soon garbage, so memory buys time. The heap may
// grow to several times what is live, but past roomyHeap only by a part of it.
const (
	roomyHeap    = 1100 << 20
	mostPercent  = 400
	leastPercent = 40
)

// PaceCollector adapts the garbage collector to the live heap from now on, unless GOGC is set.
func PaceCollector() {
	if os.Getenv("GOGC") == "" {
		pace([]metrics.Sample{{Name: "/gc/heap/live:bytes"}})
	}
}

func pace(live []metrics.Sample) {
	metrics.Read(live)
	debug.SetGCPercent(growthPercent(int64(live[0].Value.Uint64())))
	// The next collection finds this garbage. It has a pointer, so that it shares its slot with nothing.
	runtime.AddCleanup(new(*int), pace, live)
}

func growthPercent(live int64) int {
	return int(min(max((roomyHeap-live)*100/max(live, 1), leastPercent), mostPercent))
}
