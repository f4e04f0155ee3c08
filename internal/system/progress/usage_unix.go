//go:build unix

package progress

import (
	"os"
	"runtime"
	"syscall"
	"time"
)

// Usage returns the CPU time of this process and its children, and its own peak memory.
func Usage() (cpu time.Duration, peakBytes uint64) {
	var self, children syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &self) != nil || syscall.Getrusage(syscall.RUSAGE_CHILDREN, &children) != nil {
		return 0, 0
	}
	return time.Duration(self.Utime.Nano() + self.Stime.Nano() + children.Utime.Nano() + children.Stime.Nano()), peak(&self)
}

// PeakOf returns the most bytes that a process, or any one of its children, held.
func PeakOf(ended *os.ProcessState) uint64 { return peak(ended.SysUsage().(*syscall.Rusage)) }

func peak(usage *syscall.Rusage) uint64 {
	if runtime.GOOS == "darwin" {
		return uint64(usage.Maxrss)
	}
	return uint64(usage.Maxrss) << 10
}
