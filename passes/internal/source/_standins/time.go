package time

import "heddle/machine"

// Now does not branch, since the clock is not known after a sleep whose length is not.
func Now() Time {
	elapsed := machine.Now()
	seconds := machine.Start + unixToInternal - minWall + elapsed/1e9
	return Time{hasMonotonic | uint64(seconds)<<nsecShift | uint64(elapsed%1e9), elapsed, Local}
}

func Since(t Time) Duration {
	if now := Now(); machine.Known(now) && machine.Known(t) {
		return now.Sub(t)
	}
	return machine.Unknown[Duration]()
}

func Until(t Time) Duration {
	if now := Now(); machine.Known(now) && machine.Known(t) {
		return t.Sub(now)
	}
	return machine.Unknown[Duration]()
}

func runtimeNano() int64 { return 1 }

func initLocal() {
	machine.Miss("the time zone may be any")
	localLoc.name = "UTC"
}
