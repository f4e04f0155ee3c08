package engine

// An arena hands out short slices that last no longer than one run. It keeps its latest
// chunk for the next run, and leaves the others to the collector.
type arena[T flow | group | Value | *Value | *Node] struct {
	room []T
	used int
}

const maxChunk = 4096

// take returns a slice that must be assigned before it is read.
func (a *arena[T]) take(length int) []T {
	if a.used+length > len(a.room) {
		a.room, a.used = make([]T, max(length, min(2*len(a.room), maxChunk))), 0
	}
	a.used += length
	return a.room[a.used-length : a.used : a.used]
}

func (a *arena[T]) append(list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(a.take(2*len(list) + 1)[:0], list...)
	}
	return append(list, item)
}

func (a *arena[T]) clone(list []T) []T { return append(a.take(len(list))[:0], list...) }

// scratch is the memory of one run.
type scratch struct {
	values    arena[Value]
	registers arena[*Value]
	flows     arena[flow]
	groups    arena[group]
	origins   arena[*Node]
}

func (s *scratch) reset() {
	s.values.used, s.registers.used, s.flows.used, s.groups.used, s.origins.used = 0, 0, 0, 0, 0
}

// box returns what a register holds. It is never changed, so that states share it and compare it by address.
func (s *scratch) box(value Value) *Value {
	boxed := &s.values.take(1)[0]
	*boxed = value
	return boxed
}

// A nodePool has the nodes of passes that were taken back or run again, which are most that are made.
type nodePool struct {
	nodes    []*Node
	accesses []*Access
}

func (p *nodePool) recycle(nodes []*Node) {
	for _, node := range nodes {
		for _, event := range node.Events {
			if access, ok := event.(*Access); ok {
				p.accesses = append(p.accesses, access)
			}
		}
		clear(node.Events)
		*node = Node{Events: node.Events[:0], Succs: node.Succs[:0]}
	}
	p.nodes = append(p.nodes, nodes...)
}

// reuse takes an item from a pool, or makes one.
func reuse[T Node | Access | walker](pool *[]*T) *T {
	last := len(*pool) - 1
	if last < 0 {
		return new(T)
	}
	item := (*pool)[last]
	*pool = (*pool)[:last]
	return item
}
