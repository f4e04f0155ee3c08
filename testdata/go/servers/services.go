package servers

import (
	"net"
	"net/rpc"
	"sync/atomic"
	"time"
)

type Tally struct{ total int }

func (t *Tally) Add(n int, total *int) error {
	t.total += n // want `write to Tally.total .* calls of an RPC service may overlap`
	*total = n
	return nil
}

type AtomicTally struct{ total atomic.Int64 }

func (t *AtomicTally) Add(n int64, total *int64) error {
	*total = t.total.Add(n)
	return nil
}

func Publish() {
	rpc.Register(&Tally{})
	rpc.Register(&AtomicTally{})
}

// A Metered connection has one reader, but its deadline may be set at any time.
type Metered struct {
	net.Conn
	received int
	deadline time.Time
}

func (m *Metered) Read(p []byte) (int, error) {
	m.received += len(p)
	m.Conn.SetReadDeadline(m.deadline)
	return m.Conn.Read(p)
}

func (m *Metered) SetReadDeadline(t time.Time) error {
	m.deadline = t // want `write to Metered.deadline .* calls of net.Conn may overlap`
	return nil
}
