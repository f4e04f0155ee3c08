package directive

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Source is what a front end knows of the user's files.
type Source struct {
	Comments []Comment
	CanProve bool // the language has the directive that marks an assertion

	IsGenerated, IsVendored func(file string) bool
}

// A rule silences one check on some lines.
type rule struct {
	*Comment
	check string
	used  atomic.Bool
}

// A Set is the rules for one program.
type Set struct {
	source   Source
	program  *ir.Program
	rules    []*rule
	problems []report.Finding
	byFile   map[string][]*rule
	names    func(ir.Instr) []ir.Pos
	declared map[ir.Pos][]ir.Pos // what the instructions at a place name
}

// Read returns the rules for a program, and has [ir.Program.Ignored] ask them.
// The function names lists the declarations of what an instruction accesses.
func (s Source) Read(program *ir.Program, names func(ir.Instr) []ir.Pos) *Set {
	set := &Set{source: s, program: program, byFile: map[string][]*rule{}, names: names}
	program.Ignored = nil
	for i := range s.Comments {
		comment := &s.Comments[i]
		checks, wrong := parse(comment.Text, s.CanProve)
		if wrong != nil {
			set.complain(comment, *wrong, "heddle directive")
		}
		for _, check := range checks {
			r := &rule{Comment: comment, check: check}
			set.rules, set.byFile[comment.Place.File] = append(set.rules, r), append(set.byFile[comment.Place.File], r)
			program.Ignored = set.covers
		}
	}
	return set
}

// IsValid reports whether a comment is a directive that silences some check.
func IsValid(comment string) bool {
	names, _ := parse(comment, false)
	return len(names) > 0
}

func (s *Set) complain(comment *Comment, p problem, subject string) {
	f := report.Finding{Check: Name, Kind: p.kind, Level: report.Likely, Subject: subject, Message: p.message, Position: comment.Place}
	s.problems = append(s.problems, f)
}

// covers reports whether any rule for a check governs any of the places, and marks those that do.
func (s *Set) covers(check string, places []ir.Pos) (covered bool) {
	for _, pos := range places {
		if pos == ir.NoPos {
			continue
		}
		at := s.program.Locate(pos)
		for _, r := range s.byFile[at.File] {
			if r.check == check && r.First <= at.Line && at.Line <= r.Last {
				r.used.Store(true)
				covered = true
			}
		}
	}
	return covered
}

// Silences reports whether a rule governs a finding. Each access of a cycle, and each lock
// of a deadlock, is needed for it. A race is one finding for many pairs of accesses.
func (s *Set) Silences(f report.Finding) bool {
	if len(s.rules) == 0 {
		return false
	}
	covers := func(place report.Place) bool { return s.covers(f.Check, append(s.declarations(place.Pos), place.Pos)) }
	parts := slices.DeleteFunc(slices.Clone(f.Related), func(r report.Related) bool { return !r.Role.TakesPart() })
	total := len(parts)
	parts = slices.DeleteFunc(parts, func(r report.Related) bool { return covers(r.Position) })
	return covers(f.Position) || len(parts) < total && (len(parts) == 0 || f.Check != report.CheckDataRace)
}

func (s *Set) declarations(pos ir.Pos) []ir.Pos {
	if s.declared == nil {
		s.declared = map[ir.Pos][]ir.Pos{}
		for _, function := range s.program.Functions {
			for instr := range function.Instrs {
				switch at := instr.Head().Pos; instr.(type) {
				case *ir.Load, *ir.Store, *ir.Update, *ir.Lock, *ir.Unlock:
					s.declared[at] = append(s.declared[at], s.names(instr)...)
				}
			}
		}
	}
	return slices.Clip(s.declared[pos])
}

func (r *rule) isIdle() bool { return !r.Shared && !r.used.Load() }

// Idle returns those of some checks for which a rule has silenced nothing so far.
func (s *Set) Idle(checks []string) []string {
	return slices.DeleteFunc(slices.Clone(checks), func(check string) bool {
		return !slices.ContainsFunc(s.rules, func(r *rule) bool { return r.check == check && r.isIdle() })
	})
}

// First returns the place of the first rule. There must be one.
func (s *Set) First() report.Place { return s.rules[0].Place }

// Finish adds to a report a finding for each directive that is wrong, or is idle though
// its check is among those that have been searched in full. It hides what is in quiet files.
func (s *Set) Finish(result *report.Report, searched []string, show Show) {
	for _, r := range s.rules {
		if r.used.Load() {
			result.Ignores++
		} else if r.isIdle() && slices.Contains(searched, r.check) {
			s.complain(r.Comment, problem{kindUnused, fmt.Sprintf("%s %s silences nothing; remove it", ignore, r.check)}, r.check)
		}
	}
	result.Findings = append(result.Findings, s.problems...)
	quieten(result, func(file string) bool {
		return !show.Generated && s.source.IsGenerated(file) || !show.Vendored && s.source.IsVendored(file)
	})
	result.Sort()
}
