package cli

import (
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// enableEscapes asks the console to interpret escape sequences, which an old one cannot.
func enableEscapes(console *os.File) bool {
	var mode uint32
	handle := windows.Handle(console.Fd())
	return windows.GetConsoleMode(handle, &mode) == nil &&
		windows.SetConsoleMode(handle, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

// usage returns the CPU time of the process, and 0 for its peak memory, which is not known.
func usage() (cpu time.Duration, peakBytes uint64) {
	var created, exited, kernel, user windows.Filetime
	if windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) != nil {
		return 0, 0
	}
	for _, spent := range []windows.Filetime{kernel, user} {
		cpu += time.Duration(uint64(spent.HighDateTime)<<32|uint64(spent.LowDateTime)) * 100 * time.Nanosecond
	}
	return cpu, 0
}
