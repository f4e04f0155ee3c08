package cli

import "testing"

func TestTheHeapGrowsLessAsMoreIsLive(t *testing.T) {
	for live, want := range map[int64]int{0: mostPercent, 100 << 20: mostPercent, roomyHeap / 2: 100, 4 << 30: leastPercent} {
		if got := growthPercent(live); got != want {
			t.Errorf("growthPercent(%d) = %d, want %d", live, got, want)
		}
	}
}
