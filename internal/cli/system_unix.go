//go:build unix

package cli

import (
	"os"
	"runtime"
	"syscall"
	"time"
)

func enableEscapes(*os.File) bool { return true }

// usage returns the CPU time of the process and its children, and its own peak memory.
func usage() (cpu time.Duration, peakBytes uint64) {
	var self, children syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &self) != nil || syscall.Getrusage(syscall.RUSAGE_CHILDREN, &children) != nil {
		return 0, 0
	}
	if peakBytes = uint64(self.Maxrss); runtime.GOOS != "darwin" {
		peakBytes <<= 10
	}
	return time.Duration(self.Utime.Nano() + self.Stime.Nano() + children.Utime.Nano() + children.Stime.Nano()), peakBytes
}
