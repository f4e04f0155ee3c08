package progress

import (
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// Usage returns the CPU time of this process, and 0 for its peak memory, which is not known.
func Usage() (cpu time.Duration, peakBytes uint64) {
	var created, exited, kernel, user windows.Filetime
	if windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) != nil {
		return 0, 0
	}
	for _, spent := range []windows.Filetime{kernel, user} {
		cpu += time.Duration(uint64(spent.HighDateTime)<<32|uint64(spent.LowDateTime)) * 100 * time.Nanosecond
	}
	return cpu, 0
}

// PeakOf returns 0, since the peak memory of a process that has ended is not known.
func PeakOf(*os.ProcessState) uint64 { return 0 }
