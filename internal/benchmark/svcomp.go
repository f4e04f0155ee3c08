package main

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/heddle/heddle/internal/report"
)

// checkFlags gives, for each property, the flags that ask heddle-c about it.
var checkFlags = map[string][]string{
	"no-data-race": {"-checks=datarace"},
	"unreach-call": {"-checks=assertion", "-model=sc"},
}

// An outcome is how an answer compares with the expected verdict.
type outcome string

const (
	proved     outcome = "proved"
	refuted    outcome = "refuted"
	undecided  outcome = "undecided"
	failed     outcome = "failed"
	falseAlarm outcome = "false witness"
	falseProof outcome = "false proof"
)

var (
	outcomes = []outcome{proved, refuted, undecided, failed, falseAlarm, falseProof}
	// points follows the competition's rules, as if each witness had been validated.
	points = map[outcome]int{proved: 2, refuted: 1, falseAlarm: -16, falseProof: -32}
)

type score struct {
	counts map[outcome]int
	points int
	cpu    time.Duration
}

func (b *bench) svcomp(ctx context.Context, folder string) error {
	tasks, err := readTasks(folder)
	if err != nil {
		return err
	}
	tool, err := b.build(ctx, "cmd_c/heddle-c")
	if err != nil {
		return err
	}
	scores := map[string]*score{}
	for _, t := range tasks {
		result, cpu, err := b.solve(ctx, tool, t)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			fmt.Fprintf(b.out, "%s: %s, %s: %v\n", result, t.definition, t.property, err)
		} else if points[result] < 0 || result == undecided && b.verbose {
			fmt.Fprintf(b.out, "%s: %s, %s\n", result, t.definition, t.property)
		}
		if scores[t.property] == nil {
			scores[t.property] = &score{counts: map[outcome]int{}}
		}
		s := scores[t.property]
		s.counts[result], s.points, s.cpu = s.counts[result]+1, s.points+points[result], s.cpu+cpu
	}
	return b.writeScores(scores)
}

func (b *bench) solve(ctx context.Context, tool string, t task) (outcome, time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*b.timeout+time.Minute) // for a command that overruns its own limit
	defer cancel()
	args := slices.Concat(checkFlags[t.property], []string{"-timeout=" + b.timeout.String()}, t.files)
	// A file that is yet to be preprocessed gets the host's data model, as 32-bit headers are seldom installed.
	if t.ilp32 && !slices.ContainsFunc(t.files, func(file string) bool { return filepath.Ext(file) != ".i" }) {
		args = append(args, "--", "-m32")
	}
	result, m, err := analyse(ctx, filepath.Dir(t.definition), tool, args...)
	if err != nil {
		return failed, m.cpu, err
	}
	return judge(result, t.holds), m.cpu, nil
}

func judge(result *report.Report, holds bool) outcome {
	hasWitness := slices.ContainsFunc(result.Findings, func(f report.Finding) bool { return f.Level == report.Confirmed })
	switch isProof := len(result.Findings)+len(result.Incomplete)+result.Quiet == 0; {
	case hasWitness && holds:
		return falseAlarm
	case hasWitness:
		return refuted
	case isProof && holds:
		return proved
	case isProof:
		return falseProof
	}
	return undecided
}

func (b *bench) writeScores(scores map[string]*score) error {
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "property")
	for _, o := range outcomes {
		fmt.Fprintf(table, "\t%s", o)
	}
	fmt.Fprintln(table, "\tpoints\tCPU")
	for _, property := range slices.Sorted(maps.Keys(scores)) {
		s := scores[property]
		fmt.Fprint(table, property)
		for _, o := range outcomes {
			fmt.Fprintf(table, "\t%d", s.counts[o])
		}
		fmt.Fprintf(table, "\t%d\t%.1f s\n", s.points, s.cpu.Seconds())
	}
	return table.Flush()
}
