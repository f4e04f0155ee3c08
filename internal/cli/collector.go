package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Most of what an analysis allocates is soon garbage, so memory buys time. The heap may
// grow to several times what is live, but past roomyHeap only to twice that.
const (
	mostGrowth  = 400 // in percent
	leastGrowth = 100
	roomyHeap   = 400 << 20
)

// PaceCollector adapts the garbage collector to the live heap from now on, unless the user has set it.
func PaceCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		pace([]metrics.Sample{{Name: "/gc/heap/live:bytes"}})
	}
}

// pace sets no memory limit, under which the runtime would keep handing back the pages that it is about to need.
func pace(live []metrics.Sample) {
	metrics.Read(live)
	debug.SetGCPercent(growth(int(live[0].Value.Uint64())))
	// The next collection finds this garbage. It has a pointer, so that it shares its slot with nothing.
	runtime.AddCleanup(new(*int), pace, live)
}

func growth(live int) int { return min(max(roomyHeap/(live/100+1)-100, leastGrowth), mostGrowth) }
