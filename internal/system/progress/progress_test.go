package progress

import (
	"sync"
	"testing"
)

// Under -race this shows that a phase ends under the lock of the meter on which it began.
func TestAPhaseOutlivesItsMeter(t *testing.T) {
	first := Start()
	end := Phase("parse")
	second := Start()
	var watcher sync.WaitGroup
	watcher.Go(func() { first.Status() })
	end()
	watcher.Wait()
	if status := first.Status(); status != "working" || len(second.Totals()) > 0 {
		t.Errorf("the first meter says %q, and the second has %v", status, second.Totals())
	}
}
