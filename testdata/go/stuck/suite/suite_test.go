// Package suite has tests that rely on each other.
package suite

import (
	"sync"
	"testing"
)

var meeting = make(chan int)

func TestSends(t *testing.T) {
	t.Parallel()
	meeting <- 1
}

func TestReceives(t *testing.T) {
	t.Parallel()
	<-meeting
}

var arrived sync.WaitGroup

func TestArrives(t *testing.T) {
	arrived.Add(1)
	t.Parallel()
	arrived.Wait()
}

func TestLetsGo(t *testing.T) {
	t.Parallel()
	arrived.Done()
}

var unread = make(chan int)

func TestSendsToNobody(t *testing.T) {
	t.Parallel()
	unread <- 1 // want `send on unread waits for ever`
}
