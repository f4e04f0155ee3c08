package directive

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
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

// A set is the rules for one program.
type set struct {
	program  *ir.Program
	rules    []*rule
	byFile   map[string][]*rule
	declared map[ir.Pos][]ir.Pos // what the instructions at a place name
}

// Check has run analyse a program, and returns its report less what is silenced, and with
// a finding for each directive that is wrong or silences nothing.
func (s Source) Check(program *ir.Program, options check.Options, show Show, run func(check.Options) *report.Report) *report.Report {
	rules, problems := s.read(program)
	program.Ignored = nil
	if len(rules.rules) > 0 {
		program.Ignored = rules.covers
	}
	result := run(options)
	result.Findings = slices.DeleteFunc(result.Findings, rules.silences)
	if len(result.Incomplete) == 0 {
		rerun := func(options check.Options) *report.Report {
			again := run(options)
			if again.TimedOut {
				result = report.Merge(result, message.OutOfTime(rules.rules[0].Place, "while looking for directives that silence nothing"))
			}
			return again
		}
		for _, r := range rules.unused(options, rerun) {
			problems = append(problems, finding(r.Comment, problem{kindUnused, fmt.Sprintf("%s %s silences nothing; remove it", ignore, r.check)}, r.check))
		}
	}
	for _, r := range rules.rules {
		if r.used.Load() {
			result.Ignores++
		}
	}
	result.Findings = append(result.Findings, problems...)
	quieten(result, func(file string) bool {
		return !show.Generated && s.IsGenerated(file) || !show.Vendored && s.IsVendored(file)
	})
	result.Sort()
	return result
}

// IsValid reports whether a comment is a directive that silences some check.
func IsValid(comment string) bool {
	names, _ := parse(comment, false)
	return len(names) > 0
}

func (s Source) read(program *ir.Program) (rules *set, problems []report.Finding) {
	rules = &set{program: program, byFile: map[string][]*rule{}}
	for i := range s.Comments {
		comment := &s.Comments[i]
		names, wrong := parse(comment.Text, s.CanProve)
		if wrong != nil {
			problems = append(problems, finding(comment, *wrong, "heddle directive"))
		}
		for _, name := range names {
			r := &rule{Comment: comment, check: name}
			rules.rules, rules.byFile[comment.Place.File] = append(rules.rules, r), append(rules.byFile[comment.Place.File], r)
		}
	}
	return rules, problems
}

func finding(comment *Comment, p problem, subject string) report.Finding {
	return report.Finding{Check: Name, Kind: p.kind, Level: report.Likely, Subject: subject, Message: p.message, Position: comment.Place}
}

// covers reports whether any rule for a check governs any of the places, and marks those that do.
func (s *set) covers(check string, places []ir.Pos) (covered bool) {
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

// silences reports whether a rule governs a finding. Each access of a cycle, and each lock
// of a deadlock, is needed for it. A race is one finding for many pairs of accesses.
func (s *set) silences(f report.Finding) bool {
	if len(s.rules) == 0 {
		return false
	}
	covers := func(place report.Place) bool { return s.covers(f.Check, append(s.declarations(place.Pos), place.Pos)) }
	parts := slices.DeleteFunc(slices.Clone(f.Related), func(r report.Related) bool { return !r.TakesPart() })
	total := len(parts)
	parts = slices.DeleteFunc(parts, func(r report.Related) bool { return covers(r.Position) })
	return covers(f.Position) || len(parts) < total && (len(parts) == 0 || f.Check != check.DataRace)
}

func (s *set) declarations(pos ir.Pos) []ir.Pos {
	if s.declared == nil {
		s.declared = map[ir.Pos][]ir.Pos{}
		for _, function := range s.program.Functions {
			for _, block := range function.Blocks {
				for _, instr := range block.Instrs {
					switch at := instr.Head().Pos; instr.(type) {
					case *ir.Load, *ir.Store, *ir.Update, *ir.Lock, *ir.Unlock:
						s.declared[at] = append(s.declared[at], naming.Declarations(instr)...)
					}
				}
			}
		}
	}
	return slices.Clip(s.declared[pos])
}

// unused returns the rules that would silence nothing at any level. So that those who
// run at several levels can please them all, it looks again at the lowest.
func (s *set) unused(options check.Options, run func(check.Options) *report.Report) []*rule {
	idle := func() []*rule {
		return slices.DeleteFunc(slices.Clone(s.rules), func(r *rule) bool {
			return r.Shared || r.used.Load() || !slices.Contains(options.Checks, r.check)
		})
	}
	suspects := idle()
	if len(suspects) == 0 || options.Level == report.Possible {
		return suspects
	}
	lowest := options
	lowest.Level, lowest.Explore = report.Possible, false
	lowest.Checks = slices.DeleteFunc(slices.Clone(options.Checks), func(name string) bool {
		return !slices.ContainsFunc(suspects, func(r *rule) bool { return r.check == name })
	})
	all := run(lowest)
	if len(all.Incomplete) > 0 {
		return nil
	}
	for _, f := range all.Findings {
		s.silences(f)
	}
	return idle()
}
