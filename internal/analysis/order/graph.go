package order

import (
	"cmp"
	"context"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Point is a stretch of a thread between two operations that order it.
type Point struct {
	ID     uint32
	Thread *engine.Thread
	// Client is the nearest thread, from Thread upwards, that the program does not
	// start itself. Only points with one client can overlap as [Started].
	Client *engine.Thread
	// Alone means that the program has no other thread yet.
	Alone bool

	ops          []*operation  // what happens on the way in
	floating     bool          // a shared frame does them, in any order and any number of times
	callee       *engine.Frame // that frame
	path         *engine.Path
	repeats      *engine.Scope // the scope whose next turn begins after it
	unwinding    bool
	preds, succs []*Point
	limits       []scopedLimit
	index, stage int // in the thread's ranking: its own place, and that of the first of its stage
}

// A Context is a set of points at which a frame runs.
type Context struct {
	// Call is the user's call, if the frame is code that the user did not write.
	Call ir.Pos
	// Ambient are locks that are held throughout, beside those that its events list.
	Ambient domain.Lockset
	Points  []*Point
}

// An Occurrence is one event of one frame, with every point at which it takes place.
// An event that orders threads takes place at the point before it.
type Occurrence struct {
	Event    engine.Event
	Frame    *engine.Frame
	Node     *engine.Node
	Contexts []Context
}

// Points returns the points of all the contexts.
func (o Occurrence) Points() []*Point {
	if len(o.Contexts) == 1 {
		return o.Contexts[0].Points
	}
	var points []*Point
	for _, context := range o.Contexts {
		points = append(points, context.Points...)
	}
	return points
}

// Ambient returns the callers' locks that are held in all the contexts.
func (o Occurrence) Ambient() (ambient domain.Lockset) {
	for i, context := range o.Contexts {
		if i == 0 {
			ambient = context.Ambient
		}
		ambient = ambient.Join(context.Ambient)
	}
	return ambient
}

// A Graph holds the points of all threads.
type Graph struct {
	Result       *engine.Result
	Calls        *calls.Graph
	Dependencies *depend.Graph // the order within a thread
	Occurrences  []Occurrence  // of every event

	points     []*Point
	threads    map[*engine.Thread]*threadGraph
	objects    memo.Map[objectKey, *syncObject]
	byObject   map[uint32][]*syncObject
	observed   map[uint32][]domain.Span
	eventful   map[*engine.Scope]bool
	operations map[engine.Event]*operation
	callbacks  []*engine.Thread
	settling   []*Point // the waits that need no signal

	caches
}

type threadGraph struct {
	start, exit *Point
	points      []*Point
	ranked      []*Point
	clocks      clocks
	spawns      []*Point // where it is started
	spawnsOwn   bool     // it has a child that is not assumed
	children    []*engine.Thread
	opaque      []*Point // those that may wait for unseen code
}

// Build lays out the points of every thread in a result. If ctx ends first, the graph is empty
// and the result has a gap.
func Build(ctx context.Context, result *engine.Result) *Graph {
	callGraph, isLate := calls.Build(result), func() bool { return ctx.Err() != nil }
	if g := layOut(callGraph, isLate); !isLate() {
		return g
	}
	if len(result.Gaps) == 0 {
		result.Gaps = []ir.Gap{{Pos: result.Program.Main.Pos, Kind: ir.OutOfTime}}
	}
	return &Graph{Result: result, Calls: callGraph, Dependencies: depend.New(callGraph)}
}

// layOut returns nil if it is late before it has finished.
func layOut(callGraph *calls.Graph, isLate func() bool) *Graph {
	result := callGraph.Result
	g := &Graph{
		Result: result, Calls: callGraph, Dependencies: depend.New(callGraph), callbacks: result.Callbacks(),
		threads: map[*engine.Thread]*threadGraph{}, byObject: map[uint32][]*syncObject{}, observed: map[uint32][]domain.Span{},
		eventful: map[*engine.Scope]bool{}, operations: map[engine.Event]*operation{},
	}
	b := &builder{Graph: g, isLate: isLate, shared: map[*engine.Frame]*sharedFrame{}}
	if b.isLate() {
		return nil
	}
	if count := len(g.callbacks); count > 0 && count <= budget.CallbacksApart {
		_, b.untracked = result.Reach(result.Untracked(), false)
	}
	for _, t := range result.Threads {
		g.threads[t] = &threadGraph{}
	}
	b.findFences()
	for _, f := range callGraph.Frames {
		b.survey(f)
	}
	b.summariseShared()
	for _, t := range result.Threads {
		if b.isLate() {
			return nil
		}
		b.addThread(t)
	}
	if b.placeShared(); b.isLate() {
		return nil
	}
	g.findClients()
	g.index()
	g.findAlone()
	return g
}

type builder struct {
	*Graph
	isLate     func() bool
	shared     map[*engine.Frame]*sharedFrame
	sharedList []*sharedFrame
	spanning   domain.Addresses                // the locks that are held while a thread is started
	untracked  []*engine.Thread                // the callbacks that any call of unseen code may start
	lowered    memo.Map[uint32, []domain.Span] // the words that may be reference counts
	floatable  []*operation
	floatIDs   memo.Map[string, uint32]
	// hasFences means that some fence releases or acquires.
	hasFences struct{ release, acquire bool }

	// The thread being laid out, before points with nothing between them are merged.
	thread  *engine.Thread
	raw     []*Point
	pending []placement
	trail   trail // nil if no fence orders anything
}

type placement struct {
	point   *Point
	call    ir.Pos
	frame   *engine.Frame
	node    *engine.Node
	event   engine.Event
	callee  *sharedFrame
	ambient domain.Lockset
}

func (b *builder) newPoint(path *engine.Path, from *Point) *Point {
	p := &Point{ID: uint32(len(b.raw)), Thread: b.thread, path: path}
	b.raw = append(b.raw, p)
	if from != nil {
		p.unwinding = from.unwinding
		connect(from, p)
	}
	return p
}

func connect(from, to *Point) {
	if !slices.Contains(from.succs, to) {
		from.succs, to.preds = append(from.succs, to), append(to.preds, from)
	}
}

func (b *builder) addThread(t *engine.Thread) {
	if b.thread, b.raw, b.pending = t, nil, nil; b.hasFences.release || b.hasFences.acquire {
		b.trail = trail{}
	}
	start := b.newPoint(t.Path, nil)
	exits := b.addFrame(t.Frame, start, ir.NoPos)
	exit := b.newPoint(t.Path, nil)
	exit.ops = []*operation{b.exitOperation(t)}
	for _, points := range exits {
		for _, p := range points {
			connect(p, exit)
		}
	}
	if b.trail != nil {
		b.applyFences()
	}
	b.hoistPrimitiveUses()
	merged := b.compress()
	tg := b.threads[t]
	tg.start, tg.exit = start, exit
	tg.rank()
	if t.Parent != nil {
		b.threads[t.Parent].children = append(b.threads[t.Parent].children, t)
		b.threads[t.Parent].spawnsOwn = b.threads[t.Parent].spawnsOwn || !t.IsAssumed()
	}
	for _, placed := range b.pending {
		point := merged[placed.point]
		if point == nil {
			continue
		}
		if placed.callee != nil {
			placed.callee.addContext(placed.call, placed.ambient, domain.Set{}.Add(point.ID))
		} else {
			context := Context{Call: placed.call, Points: b.points[point.ID : point.ID+1 : point.ID+1]}
			b.Occurrences = append(b.Occurrences, Occurrence{placed.event, placed.frame, placed.node, []Context{context}})
		}
	}
}

// callPos returns the position at which a callee's events are reported, or NoPos if
// they have their own.
func callPos(call *engine.Call, outer ir.Pos) ir.Pos {
	if call.Callee.Function.Pos != ir.NoPos {
		return ir.NoPos
	}
	return cmp.Or(call.Instr.Pos, outer)
}

// addFrame lays out a frame after a point, and returns the last points of each exit.
func (b *builder) addFrame(f *engine.Frame, from *Point, call ir.Pos) [][]*Point {
	if len(f.Nodes) == 0 {
		return nil
	}
	if t := f.Thread; f == t.Frame && f.Function.Pos == ir.NoPos && t.Spawn != nil {
		call = t.Spawn.Pos
	}
	first, last := make([]*Point, len(f.Nodes)), make([]*Point, len(f.Nodes))
	for i, node := range f.Nodes {
		first[i] = b.newPoint(node.Path, nil)
		first[i].unwinding = node.Unwinding
		if last[i] = b.addEvents(f, node, first[i], call); b.trail != nil {
			b.noteSteps(node, first[i])
		}
	}
	connect(from, first[0])
	for i, node := range f.Nodes {
		for _, succ := range node.Succs {
			connect(last[i], first[succ.Index])
		}
		for _, c := range node.Calls {
			b.addCall(c, last[i], first, callPos(c, call))
		}
	}
	exits := make([][]*Point, len(f.Exits))
	for i, exit := range f.Exits {
		for _, node := range exit.From {
			exits[i] = append(exits[i], last[node.Index])
		}
	}
	return exits
}

func (b *builder) addEvents(f *engine.Frame, node *engine.Node, at *Point, call ir.Pos) *Point {
	for _, event := range node.Events {
		b.pending = append(b.pending, placement{point: at, call: call, frame: f, node: node, event: event})
		if op := b.operationFor(event); op != nil {
			at = b.newPoint(node.Path, at)
			at.ops = []*operation{op}
		}
	}
	if node.Repeats != nil && b.eventful[node.Repeats] {
		at = b.newPoint(node.Path, at)
		at.repeats = node.Repeats
	}
	return at
}

func (b *builder) addCall(c *engine.Call, from *Point, first []*Point, call ir.Pos) {
	if c.Callee.Path != nil {
		start := len(b.raw)
		exits := b.addFrame(c.Callee, from, call)
		for _, back := range c.Returns {
			var leaving []*Point
			if back.Exit < 0 {
				leaving = append(slices.DeleteFunc(slices.Clone(b.raw[start:]), func(p *Point) bool { return len(p.ops) == 0 }), from)
			} else if back.Exit < len(exits) {
				leaving = exits[back.Exit]
			}
			for _, p := range leaving {
				connect(p, first[back.To.Index])
			}
		}
		return
	}
	callee := b.shared[c.Callee]
	inside := b.newPoint(from.path, from)
	inside.ops = b.floatingOps(callee)
	inside.floating, inside.callee = len(inside.ops) > 0, c.Callee
	b.pending = append(b.pending, placement{point: inside, call: call, callee: callee, ambient: c.Ambient})
	for _, back := range c.Returns {
		connect(inside, first[back.To.Index])
	}
}

// loopOf returns the innermost scope around a path in which something orders threads.
func (g *Graph) loopOf(path *engine.Path) *engine.Scope {
	scope := path.Scope
	for !scope.IsRoot() && !g.eventful[scope] {
		scope = scope.Parent
	}
	return scope
}

// compress merges each point that has no operation into the one that all its
// predecessors are merged into, and returns where every reachable point went.
func (b *builder) compress() map[*Point]*Point {
	into := make([]*Point, len(b.raw))
	into[0] = b.raw[0]
	for work := slices.Clone(b.raw[0].succs); len(work) > 0; {
		p := work[len(work)-1]
		work = work[:len(work)-1]
		if target := b.mergeTarget(p, into); target != into[p.ID] {
			into[p.ID] = target
			work = append(work, p.succs...)
		}
	}
	merged := make(map[*Point]*Point, len(b.raw))
	var edges [][2]*Point
	for i, p := range b.raw {
		if merged[p] = into[i]; into[i] != p {
			continue
		}
		for _, pred := range p.preds {
			if from := into[pred.ID]; from != nil && (from != p || len(p.ops) > 0) {
				edges = append(edges, [2]*Point{from, p})
			}
		}
	}
	tg := b.threads[b.thread]
	for i, p := range b.raw {
		if p.preds, p.succs = nil, nil; into[i] == p || i == len(b.raw)-1 {
			p.ID = uint32(len(b.points))
			b.points, tg.points = append(b.points, p), append(tg.points, p)
		}
	}
	for _, edge := range edges {
		connect(edge[0], edge[1])
	}
	return merged
}

func (b *builder) mergeTarget(p *Point, into []*Point) *Point {
	if len(p.ops) > 0 || p.repeats != nil || into[p.ID] == p {
		return p
	}
	var target *Point
	for _, pred := range p.preds {
		from := into[pred.ID]
		if from == nil {
			continue
		}
		if target != nil && from != target || from.floating || from.repeats != nil || b.loopOf(from.path) != b.loopOf(p.path) {
			return p
		}
		target = from
	}
	return target
}

// findClients tells each point its client. In a large graph the threads with which
// generated code runs the user's, such as tests, are clients too.
func (g *Graph) findClients() {
	main := g.Result.Threads[0]
	for _, t := range g.Result.Threads {
		client := t
		for client.Parent != nil && !client.IsAssumed() &&
			(len(g.points) <= budget.ManyPoints || client.Parent != main || client.Spawn.Pos != ir.NoPos || startsInUserCode(client)) {
			client = client.Parent
		}
		for _, p := range g.threads[t].points {
			p.Client = client
		}
	}
}

func startsInUserCode(t *engine.Thread) bool {
	for path := t.Path.Parent; path != nil; path = path.Parent {
		if path.Callee != nil && path.Callee.Pos != ir.NoPos {
			return true
		}
	}
	return false
}

// findAlone marks the main thread's points that come before every spawn.
func (g *Graph) findAlone() {
	main := g.threads[g.Result.Threads[0]]
	var starts []*Point
	for _, p := range main.points {
		p.Alone = true
		if slices.ContainsFunc(p.ops, func(op *operation) bool { return len(op.starts) > 0 || op.exposes }) {
			starts = append(starts, p)
		}
	}
	search(starts, func(p *Point) []*Point {
		p.Alone = false
		return p.succs
	})
}

// Path returns the calls that lead to the point.
func (p *Point) Path() *engine.Path { return p.path }

// Last returns the points after which a thread may end.
func (g *Graph) Last(t *engine.Thread) []*Point { return g.threads[t].exit.preds }
