package randomtest

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// maxStates ends the search of a program that has too many. What it has found by then is still real.
const maxStates = 4000

// An oracle visits every state of a program under sequential consistency. It shares no
// reduction and no clock with the explorer, so that it can judge that too.
type oracle struct {
	*machine.Machine
	seen  map[uint64]bool
	lines map[ir.Pos]int

	races     map[[2]int]bool // the lines of two conflicting accesses that are both next in some state
	deadlocks map[ir.Pos]bool // acquisitions in a cycle of threads that wait for each other's locks
	failures  map[ir.Pos]bool // assertions
	probed    map[int][]int64 // what the probe on each line has stored
	strays    bool            // some unlock is of a lock that is not held
	stuck     string          // why some thread could not go on
}

func consult(program *ir.Program) *oracle {
	o := &oracle{
		Machine: machine.New(program, machine.Options{}), seen: map[uint64]bool{}, lines: map[ir.Pos]int{}, probed: map[int][]int64{},
		races: map[[2]int]bool{}, deadlocks: map[ir.Pos]bool{}, failures: map[ir.Pos]bool{},
	}
	o.visit()
	return o
}

func (o *oracle) line(pos ir.Pos) int {
	if _, known := o.lines[pos]; !known {
		o.lines[pos] = o.Program.Locate(pos).Line
	}
	return o.lines[pos]
}

func (o *oracle) isExhaustive() bool {
	return len(o.seen) < maxStates && o.stuck == "" && o.Missed() == ""
}

func (o *oracle) visit() {
	hash := o.Hash()
	if o.seen[hash] || len(o.seen) >= maxStates {
		return
	}
	o.seen[hash] = true
	mark, moved := o.Mark(), false
	for id := range machine.ThreadID(o.Threads()) {
		o.inspect(id)
		for way := range o.Ways(id) {
			unlocks := o.Op(id).Kind == machine.Unlock
			if outcome := o.Perform(id, way); unlocks && outcome.Failed {
				o.strays = true
			}
			o.visit()
			o.Undo(mark)
			moved = true
		}
	}
	for id := range machine.ThreadID(o.Threads()) {
		if !moved && o.waitsFor(id, id, o.Threads()) {
			o.deadlocks[o.Pos(id)] = true
		}
	}
}

func (o *oracle) inspect(id machine.ThreadID) {
	switch op := o.Op(id); {
	case op.Kind == machine.Fail || op.Kind == machine.Refute:
		o.failures[o.Pos(id)] = true
	case op.Kind == machine.Stuck:
		o.stuck = op.Reason
	case op.Kind == machine.Store && o.isProbe(op.Object):
		line := o.line(o.Pos(id))
		if state, known := op.Value.Int(op.Type); known && !slices.Contains(o.probed[line], state) {
			o.probed[line] = append(o.probed[line], state)
		}
	case op.Kind.IsAccess():
		for other := range id {
			if o.Op(other).Kind.IsAccess() && conflict(op, o.Op(other)) {
				a, b := o.line(o.Pos(id)), o.line(o.Pos(other))
				o.races[[2]int{min(a, b), max(a, b)}] = true
			}
		}
	}
}

func (o *oracle) isProbe(object machine.ObjectID) bool {
	global := o.Object(object).Global
	return global != nil && global.Name == probeName
}

func conflict(x, y *machine.Op) bool {
	for a := range x.Accesses {
		for b := range y.Accesses {
			if a.Sure > 0 && b.Sure > 0 && a.Certain().Conflicts(b.Certain()) {
				return true
			}
		}
	}
	return false
}

// waitsFor reports whether a chain of at most so many locks leads from a blocked thread to another.
func (o *oracle) waitsFor(from, to machine.ThreadID, links int) bool {
	op := o.Op(from)
	if op.Kind != machine.Lock || links == 0 {
		return false
	}
	for holder := range machine.ThreadID(o.Threads()) {
		holds := o.Op(holder).Kind != machine.Absent && slices.ContainsFunc(o.Holds(holder), func(h machine.Hold) bool { return h.Address == op.Address })
		if holds && (holder == to || o.waitsFor(holder, to, links-1)) {
			return true
		}
	}
	return false
}
