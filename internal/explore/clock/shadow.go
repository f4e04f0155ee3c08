package clock

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

const (
	wordSize = 8
)

// A Side is one access of a race.
type Side struct {
	machine.Access
	Thread machine.ThreadID
	Pos    ir.Pos
	Event  int // the number that it was observed with
}

// A Race is two accesses, the earlier one first.
type Race [2]Side

type record struct {
	Side
	time int32
}

// A shadow remembers the accesses to one object.
type shadow struct {
	run, born int
	places    map[int64]int // where each word is in words
	words     [][]record
	wide      []record // those of more than a word
}

func (d *Detector) shadow(id machine.ObjectID, born int) *shadow {
	for int(id) >= len(d.objects) {
		d.objects = append(d.objects, nil)
	}
	if d.objects[id] == nil {
		d.objects[id] = &shadow{places: map[int64]int{}}
	}
	s := d.objects[id]
	if s.run != d.run || s.born < born {
		s.run, s.born, s.words, s.wide = d.run, born, s.words[:0], s.wide[:0]
		clear(s.places)
	}
	return s
}

func (s *shadow) word(n int64) *[]record {
	place, known := s.places[n]
	if !known {
		place = len(s.words)
		s.places[n], s.words = place, slices.Grow(s.words, 1)[:place+1]
		s.words[place] = s.words[place][:0]
	}
	return &s.words[place]
}

func (d *Detector) access(e *machine.Event, number int) {
	now, born := d.threads[e.Thread].now, e.Born
	for access := range e.Accesses {
		access.Write = access.Write && !e.Outcome.Failed
		if access = access.Certain(); access.Size > 0 && access.Order != ir.Hidden {
			d.record(d.shadow(access.Object, born), record{Side{access, e.Thread, e.Pos, number}, now[e.Thread]}, now)
		}
		born = 0
	}
}

func (d *Detector) record(s *shadow, r record, now vector) {
	d.compare(s.wide, r, now)
	first, last := r.Offset/wordSize, (r.Offset+r.Size-1)/wordSize
	if first == last {
		word := s.word(first)
		d.compare(*word, r, now)
		remember(word, r, now)
		return
	}
	if last-first < int64(len(s.words)) {
		for n := first; n <= last; n++ {
			d.compare(*s.word(n), r, now)
		}
	} else {
		for _, word := range s.words {
			d.compare(word, r, now)
		}
	}
	remember(&s.wide, r, now)
}

func (d *Detector) compare(earlier []record, r record, now vector) {
	d.Work += 1 + len(earlier)/2
	for i := range earlier {
		if old := &earlier[i]; !now.knows(old.Thread, old.time) && old.Conflicts(r.Access) {
			d.races = append(d.races, Race{old.Side, r.Side})
		}
	}
}

// remember adds a record in place of one that it makes redundant, or else of the oldest read.
func remember(list *[]record, r record, now vector) {
	records := *list
	for i := range records {
		if old := &records[i]; old.Pos == r.Pos && old.Access == r.Access && now.knows(old.Thread, old.time) {
			*old = r
			return
		}
	}
	if len(records) == budget.AccessesPerWord {
		oldest := max(slices.IndexFunc(records, func(old record) bool { return !old.Write }), 0)
		*list = slices.Delete(records, oldest, oldest+1)
	}
	*list = append(*list, r)
}
