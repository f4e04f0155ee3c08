package domain

import (
	"fmt"
	"slices"
	"strings"
)

// An Octagon is a set of constraints ±x ±y <= c on integer variables (Miné, 2006).
//
// The zero value is bottom, which has no solution. A variable that no constraint
// mentions is free and costs nothing, but operations are up to cubic in the rest, so
// those should be few. Variables never overflow: a constraint whose constant is
// beyond about 2^60 in magnitude is weakened or dropped. As with a [Map], == is a
// cheap test that implies equality.
type Octagon struct{ form *octagonForm }

type octagonForm struct {
	dbm // tightly closed
	// widened is the result of a widening before it was closed, if it is one. The next
	// widening starts from it, since closure could bring back bounds for ever.
	widened *dbm
}

// TopOctagon returns the octagon with no constraint.
func TopOctagon() Octagon { return Octagon{&octagonForm{}} }

func fromClosed(m dbm) Octagon { return Octagon{&octagonForm{dbm: m.trimmed()}} }

func closeOver(m dbm, changed []uint32) Octagon {
	if !m.close(changed) {
		return Octagon{}
	}
	return fromClosed(m)
}

// IsBottom reports whether there is no solution.
func (o Octagon) IsBottom() bool { return o.form == nil }

// Variables returns the variables that are not free, in ascending order.
func (o Octagon) Variables() []uint32 {
	if o.IsBottom() {
		return nil
	}
	return slices.Clone(o.form.vars)
}

// Size returns how many variables are not free.
func (o Octagon) Size() int {
	if o.IsBottom() {
		return 0
	}
	return len(o.form.vars)
}

// Leq reports whether every solution is one of other.
func (o Octagon) Leq(other Octagon) bool {
	if o == other || o.IsBottom() || other.IsBottom() {
		return o == other || o.IsBottom()
	}
	mine := o.form.dbm
	if !slices.Equal(mine.vars, other.form.vars) {
		mine = mine.over(other.form.vars)
	}
	for i, c := range other.form.cells {
		if mine.cells[i] > c {
			return false
		}
	}
	return true
}

// Join returns the least octagon that includes both, which is o itself if it can be.
func (o Octagon) Join(other Octagon) Octagon {
	switch {
	case other.Leq(o):
		return o
	case o.IsBottom():
		return other
	}
	m := other.form.over(o.form.vars)
	for i, c := range o.form.cells {
		m.cells[i] = max(m.cells[i], c)
	}
	return fromClosed(m)
}

// Meet returns the intersection.
func (o Octagon) Meet(other Octagon) Octagon {
	switch {
	case o.Leq(other):
		return o
	case other.Leq(o):
		return other
	}
	m := o.form.over(unionOf(o.form.vars, other.form.vars))
	m.absorb(other.form.dbm, other.form.vars)
	return closeOver(m, other.form.vars)
}

// Widen includes next, and relaxes each constraint that has to give way to the
// nearest threshold or negated threshold, or else drops it. A chain of widenings
// ends if each takes the very result of the one before as its receiver.
func (o Octagon) Widen(next Octagon, thresholds []int64) Octagon {
	if o.IsBottom() || next.Leq(o) {
		return o.Join(next)
	}
	before := o.form.dbm
	if o.form.widened != nil {
		before = *o.form.widened
	}
	m := next.form.over(before.vars)
	for a := range m.size() {
		row := m.row(a)
		for b, old := range before.row(a) {
			switch {
			case row[b] <= old:
				row[b] = old
			case b == a^1:
				row[b] = relax(row[b], 2, thresholds)
			default:
				row[b] = relax(row[b], 1, thresholds)
			}
		}
	}
	widened := closeOver(m.over(m.vars), m.vars)
	if !widened.IsBottom() {
		widened.form.widened = &m
	}
	return widened
}

// relax returns the least ±scale*threshold that is not below c, or no limit.
func relax(c, scale int64, thresholds []int64) int64 {
	best := int64(noLimit)
	for _, threshold := range thresholds {
		if threshold < -maxCell/2 || threshold > maxCell/2 {
			continue
		}
		for _, candidate := range [...]int64{scale * threshold, -scale * threshold} {
			if candidate >= c {
				best = min(best, candidate)
			}
		}
	}
	return best
}

// Project frees every variable that keep rejects. What they implied for the others stays.
func (o Octagon) Project(keep func(id uint32) bool) Octagon {
	vars := slices.DeleteFunc(o.Variables(), func(id uint32) bool { return !keep(id) })
	if o.IsBottom() || len(vars) == len(o.form.vars) {
		return o
	}
	return fromClosed(o.form.over(vars))
}

// Rename renames all variables at once. Two that get one name are assumed to be equal.
func (o Octagon) Rename(rename func(id uint32) uint32) Octagon {
	names := o.Variables()
	for i, id := range names {
		names[i] = rename(id)
	}
	if o.IsBottom() || slices.Equal(names, o.form.vars) {
		return o
	}
	m := newDBM(unionOf(names, nil))
	m.absorb(o.form.dbm, names)
	if len(m.vars) < len(names) {
		return closeOver(m, m.vars)
	}
	return fromClosed(m)
}

// String returns "bottom", or a form such as "{v1 in [0, 9], v1-v2 in [-inf, -1]}".
// It leaves out relations that follow from the ranges.
func (o Octagon) String() string {
	if o.IsBottom() {
		return "bottom"
	}
	var parts []string
	show := func(name string, got, implied Interval) {
		if !implied.Leq(got) {
			parts = append(parts, name+" in "+got.String())
		}
	}
	for i, first := range o.form.vars {
		x := Variable(first)
		show(fmt.Sprintf("v%d", first), o.Bounds(x), Unbounded())
		for _, second := range o.form.vars[i+1:] {
			y := Variable(second)
			show(fmt.Sprintf("v%d-v%d", first, second), o.Bounds(x.sub(y)), o.Bounds(x).Sub(o.Bounds(y)))
			show(fmt.Sprintf("v%d+v%d", first, second), o.Bounds(x.add(y)), o.Bounds(x).Add(o.Bounds(y)))
		}
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
