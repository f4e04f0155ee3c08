package signal

import (
	"heddle/machine"
	"os"
)

// An execution cannot go on from a wait for a signal, and must not take it for a deadlock. A client is over before one comes.
func Notify(c chan<- os.Signal, sig ...os.Signal) {
	machine.Assume("no signal arrives")
	go func() {
		if hour := int64(3600e9); machine.Outlasts(hour) {
			machine.Sleep(hour)
		}
		machine.Stop()
		c <- nil
	}()
}

func Stop(c chan<- os.Signal) {}
func Ignore(sig ...os.Signal) {}
func Reset(sig ...os.Signal)  {}
