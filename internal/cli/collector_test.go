package cli

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

func TestALargerHeapGrowsLess(t *testing.T) {
	for live, want := range map[int]int{0: mostGrowth, roomyHeap / 8: mostGrowth, roomyHeap/3 - 100: 200, 1 << 30: leastGrowth} {
		if got := growth(live); got != want {
			t.Errorf("growth(%d) = %d, want %d", live, got, want)
		}
	}
}

func TestThePaceIsSetAgainAfterEachCollection(t *testing.T) {
	const marker = mostGrowth + 1
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	PaceCollector()
	for range 2 {
		debug.SetGCPercent(marker)
		for tries := 0; debug.SetGCPercent(marker) == marker; tries++ {
			if tries == 1000 {
				t.Fatal("the pace was not set again")
			}
			runtime.GC()
			time.Sleep(time.Millisecond)
		}
	}
}
