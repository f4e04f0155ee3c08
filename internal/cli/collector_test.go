package cli

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

func TestTheLimitLeavesRoomAboveALargeHeap(t *testing.T) {
	for live, want := range map[int64]int64{0: roomyHeap, 200 << 20: roomyHeap, 5 << 30: 10 << 30} {
		if got := memoryLimit(live); got != want {
			t.Errorf("memoryLimit(%d) = %d, want %d", live, got, want)
		}
	}
}

func TestTheLimitIsSetAgainAfterEachCollection(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	PaceCollector()
	for range 2 {
		debug.SetMemoryLimit(math.MaxInt64)
		for tries := 0; debug.SetMemoryLimit(-1) != roomyHeap; tries++ {
			if tries == 1000 {
				t.Fatal("the limit was not set again")
			}
			runtime.GC()
			time.Sleep(time.Millisecond)
		}
	}
}
