package library

import (
	"io"
	"sync"
)

type Peer struct {
	mu   sync.Mutex
	port int
	tags map[string]bool
}

func (p *Peer) Tag(name string, port int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tags[name] = true
	p.port += port
}

func (p *Peer) Init() { p.tags = map[string]bool{} }

func fill(p *Peer, port int) *Peer { p.port = port; return p }
func newPeer() (*Peer, error)      { return &Peer{}, nil }

var peers = sync.Pool{New: func() any { return new(Peer) }}

func ParsePeer(port int) *Peer {
	p, _ := newPeer()
	return fill(p, port)
}

func RecyclePeer() *Peer {
	p := peers.Get().(*Peer)
	p.port = 0
	return p
}

func ReleasePeer(p *Peer) { peers.Put(p) }

// Successor makes a new value, and also changes the old one.
func (p *Peer) Successor() *Peer {
	next := &Peer{}
	next.port = 1
	p.port-- // want `write to Peer.port without p.mu`
	return next
}

// Opened has a field that is set once, and that its users cannot do without.
type Opened struct {
	mu  sync.Mutex
	out io.Writer
}

func (o *Opened) Open(out io.Writer) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.out = out
}

func (o *Opened) Send(data []byte) { o.out.Write(data) }

type Reopened struct {
	mu  sync.Mutex
	out io.Writer
}

func NewReopened(out io.Writer) *Reopened { return &Reopened{out: out} }

func (r *Reopened) Open(out io.Writer) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.out = out
}

func (r *Reopened) Send(data []byte) {
	r.out.Write(data) // want `read of Reopened.out without r.mu`
}

// Hooked takes its lock for the sake of calls, and only happens to read hook under it.
type Hooked struct {
	mu    sync.Mutex
	hook  func()
	calls int
}

func (h *Hooked) SetHook(hook func()) { h.hook = hook }

func (h *Hooked) Fire() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.calls++; h.hook != nil {
		h.hook()
	}
}

func (h *Hooked) Reset() {
	h.calls = 0 // want `write to Hooked.calls without h.mu`
}

type job struct{ size int }

// Pipeline hands each job from one goroutine to the next.
type Pipeline struct {
	mu    sync.Mutex
	jobs  chan *job
	total int
}

func (p *Pipeline) Submit(size int) {
	next := &job{size: size}
	p.jobs <- next
}

func (p *Pipeline) Start() {
	go func() {
		for next := range p.jobs {
			next.size *= 2
			p.mu.Lock()
			p.total += next.size
			p.mu.Unlock()
		}
	}()
}

type index struct {
	mu    sync.Mutex
	nodes map[int]bool
}

func (x *index) put(key int) { x.nodes[key] = true }

// Chain fills the index that it owns before anyone else has either.
type Chain struct {
	mu    sync.Mutex
	index *index
}

func NewChain() *Chain {
	c := &Chain{index: &index{nodes: map[int]bool{}}}
	c.load()
	return c
}

func (c *Chain) load() { c.index.put(0) }

func (c *Chain) Add(key int) {
	c.index.mu.Lock()
	defer c.index.mu.Unlock()
	c.index.put(key)
}

func NewPipeline() *Pipeline { return &Pipeline{jobs: make(chan *job)} }
