// Package deserted has background goroutines that end while others still need them.
package deserted

import "sync"

type Conn struct {
	frames chan int
	stop   chan struct{}
}

func Dial(read func() int, use func(int)) *Conn {
	c := &Conn{make(chan int), make(chan struct{})}
	go func() {
		for {
			c.frames <- read() // want `the send on Conn.frames waits for ever once the select at deserted.go:\d+ has taken another case`
		}
	}()
	go func() {
		for {
			select {
			case frame := <-c.frames:
				use(frame)
			case <-c.stop:
				return
			}
		}
	}()
	return c
}

func (c *Conn) Close() { close(c.stop) }

type CarefulConn struct {
	frames chan int
	stop   chan struct{}
}

func DialCarefully(read func() int, use func(int)) *CarefulConn {
	c := &CarefulConn{make(chan int), make(chan struct{})}
	go func() {
		for {
			select {
			case c.frames <- read():
			case <-c.stop:
				return
			}
		}
	}()
	go func() {
		for {
			select {
			case frame := <-c.frames:
				use(frame)
			case <-c.stop:
				return
			}
		}
	}()
	return c
}

func (c *CarefulConn) Close() { close(c.stop) }

// A Batch stops its consumer only once the producer is done.
type Batch struct {
	items    chan int
	stop     chan struct{}
	producer sync.WaitGroup
}

func NewBatch(use func(int)) *Batch {
	b := &Batch{items: make(chan int), stop: make(chan struct{})}
	b.producer.Go(func() {
		for i := range 10 {
			b.items <- i
		}
	})
	go func() {
		for {
			select {
			case item := <-b.items:
				use(item)
			case <-b.stop:
				return
			}
		}
	}()
	return b
}

func (b *Batch) Close() {
	b.producer.Wait()
	close(b.stop)
}

// A Clock takes entries only while it runs.
type Clock struct {
	mu      sync.Mutex
	running bool
	add     chan int
	stop    chan struct{}
}

func NewClock(use func(int) error) *Clock {
	c := &Clock{running: true, add: make(chan int), stop: make(chan struct{})}
	go func() {
		for {
			select {
			case entry := <-c.add:
				_ = use(entry)
			case <-c.stop:
				return
			}
		}
	}()
	return c
}

func (c *Clock) Add(entry int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.running {
		c.add <- entry
	}
}

func (c *Clock) Stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.running {
		c.running = false
		c.stop <- struct{}{}
	}
}

func Start(open func() error) {
	ready := make(chan struct{})
	go func() {
		if err := open(); err != nil {
			return
		}
		close(ready)
	}()
	<-ready // want `the receive from ready waits for ever once .* has returned at`
}

func StartOrFail(open func() error) error {
	ready, failed := make(chan struct{}), make(chan error)
	go func() {
		if err := open(); err != nil {
			failed <- err
			return
		}
		close(ready)
	}()
	select {
	case <-ready:
		return nil
	case err := <-failed:
		return err
	}
}

type Poller struct{ quit chan struct{} }

func NewPoller(poll func() error) *Poller {
	p := &Poller{make(chan struct{})}
	go func() {
		for {
			select {
			case <-p.quit:
				return
			default:
			}
			if err := poll(); err != nil {
				return
			}
		}
	}()
	return p
}

func (p *Poller) Stop() {
	p.quit <- struct{}{} // want `the send on Poller.quit waits for ever once .* has returned at`
}

type Job struct{ finished chan struct{} }

func (j *Job) Run(started func(), step func() error) error {
	j.finished = make(chan struct{})
	started()
	if err := step(); err != nil {
		return err
	}
	close(j.finished)
	return nil
}

func (j *Job) Wait() {
	<-j.finished // want `the receive from Job.finished waits for ever once \(\*Job\).Run has returned at`
}

// A Mailbox blocks until its user acts, by contract.
type Mailbox struct{ letters chan int }

func NewMailbox() *Mailbox        { return &Mailbox{make(chan int)} }
func (m *Mailbox) Put(letter int) { m.letters <- letter }
func (m *Mailbox) Take() int      { return <-m.letters }

type Listener struct {
	accepted chan int
	closed   chan struct{}
}

func Listen(next func() int) *Listener {
	l := &Listener{make(chan int), make(chan struct{})}
	go func() {
		for {
			l.accepted <- next() // want `the send on Listener.accepted waits for ever once the select at deserted.go:\d+ has taken another case`
		}
	}()
	return l
}

func (l *Listener) Accept() (int, bool) {
	select {
	case conn := <-l.accepted:
		return conn, true
	case <-l.closed:
		return 0, false
	}
}

func (l *Listener) Close() { close(l.closed) }

func count(to int) <-chan int {
	numbers := make(chan int)
	go func() {
		defer close(numbers)
		for n := range to {
			numbers <- n // want `the send on numbers waits for ever once Visit has returned at`
		}
	}()
	return numbers
}

func Visit(visit func(int) error) error {
	for n := range count(10) {
		if err := visit(n); err != nil {
			return err
		}
	}
	return nil
}

func countDown(from int) <-chan int {
	numbers := make(chan int)
	go func() {
		defer close(numbers)
		for n := range from {
			numbers <- from - n
		}
	}()
	return numbers
}

func VisitAll(prepare func() error, visit func(int)) error {
	if err := prepare(); err != nil {
		return err
	}
	for n := range countDown(10) {
		visit(n)
	}
	return nil
}
