package cli

import (
	"cmp"
	"fmt"
	"io"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/heddle/heddle/internal/system/progress"
)

// How soon and how often progress is shown.
const (
	tick         = 100 * time.Millisecond
	terminalWait = time.Second
	logEvery     = time.Minute
	alwaysEvery  = 5 * time.Second
)

const eraseLine = "\r\x1b[K"

// A monitor watches the work, for the status line and for -stats.
type monitor struct {
	name     string
	out      io.Writer
	terminal terminal
	when     when
	stats    bool

	meter    *progress.Meter
	began    time.Time
	due      time.Duration // when the next status is
	onScreen bool

	done    chan struct{}
	ticking sync.WaitGroup
}

func startMonitor(name string, out io.Writer, flags *outputFlags) *monitor {
	m := newMonitor(name, out, terminalOf(out), flags)
	m.update(0)
	m.ticking.Go(func() {
		ticker := time.NewTicker(tick)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				m.update(time.Since(m.began))
			case <-m.done:
				return
			}
		}
	})
	return m
}

func newMonitor(name string, out io.Writer, t terminal, flags *outputFlags) *monitor {
	m := &monitor{
		name: name, out: out, terminal: t, when: flags.progress, stats: flags.stats,
		meter: progress.Start(), began: time.Now(), done: make(chan struct{}),
	}
	switch {
	case m.when == always:
	case t.escapes:
		m.due = terminalWait
	default:
		m.due = logEvery
	}
	return m
}

// update redraws one line on a terminal, and adds a line now and then to a log.
func (m *monitor) update(elapsed time.Duration) {
	status := m.meter.Status()
	if m.when == never || elapsed < m.due {
		return
	}
	line := fmt.Sprintf("%s: %s (%s)", m.name, status, elapsed.Truncate(time.Second))
	if m.terminal.escapes {
		// A line that wraps could not be erased.
		fmt.Fprintf(m.out, "%s%.*s", eraseLine, cmp.Or(m.terminal.columns, 80)-1, line)
		m.onScreen = true
		return
	}
	fmt.Fprintln(m.out, line)
	if m.due = elapsed + logEvery; m.when == always {
		m.due = elapsed + alwaysEvery
	}
}

func (m *monitor) stop() {
	close(m.done)
	m.ticking.Wait()
	if m.onScreen {
		fmt.Fprint(m.out, eraseLine)
	}
	if m.stats {
		m.writeStats()
	}
}

func (m *monitor) writeStats() {
	table := tabwriter.NewWriter(m.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "phase\truns\ttime\tpeak heap")
	for _, total := range m.meter.Totals() {
		fmt.Fprintf(table, "%s\t%d\t%.3f s\t%s\n", total.Phase, total.Runs, total.Time.Seconds(), mebibytes(total.Heap))
	}
	_ = table.Flush() // there is nowhere to report that standard error has failed
	cpu, peak := progress.Usage()
	fmt.Fprintf(m.out, "total: %.3f s elapsed, %.3f s of CPU", time.Since(m.began).Seconds(), cpu.Seconds())
	if peak > 0 {
		fmt.Fprintf(m.out, ", %s of memory at the peak", mebibytes(peak))
	}
	fmt.Fprintln(m.out)
}

func mebibytes(bytes uint64) string { return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)) }
