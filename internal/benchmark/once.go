package main

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"text/tabwriter"
)

// once times one cold run of a command, and says whether it was complete.
func (b *bench) once(ctx context.Context, command string, args []string) error {
	tool, err := b.build(ctx, commands[command])
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, phasesHeading)
	if _, err := b.timePhases(ctx, table, command, tool, args...); err != nil {
		return err
	}
	return table.Flush()
}

// programs compares the analysis of each C file with reading it.
func (b *bench) programs(ctx context.Context, files []string) error {
	tool, err := b.build(ctx, commands["heddle-c"])
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, phasesHeading)
	var all phases
	for _, file := range files {
		own, err := b.timePhases(ctx, table, file, tool, "-checks=datarace", file)
		if err != nil {
			return err
		}
		all = phases{all.reading + own.reading, all.analysis + own.analysis}
	}
	fmt.Fprintf(table, "all\t\t\t\t%s\t\n", all)
	return table.Flush()
}

var commands = map[string]string{"heddle": "cmd/heddle", "heddle-c": "cmd_c/heddle-c"}

const phasesHeading = "run\tCPU\telapsed\tmemory\treading\tanalysis\tratio\tincomplete"

// phases are the seconds that -stats gives. Reading is all that it takes to get the IR.
type phases struct{ reading, analysis float64 }

func (p phases) String() string {
	return fmt.Sprintf("%.2f s\t%.2f s\t%.1f", p.reading, p.analysis, p.analysis/p.reading)
}

var (
	phaseRow      = regexp.MustCompile(`(?m)^(\S.*?) +\d+ +([\d.]+) s `)
	readingPhases = []string{"list packages", "type-check", "preprocess", "parse", "lower"}
)

func (b *bench) timePhases(ctx context.Context, table *tabwriter.Writer, name, tool string, args ...string) (p phases, err error) {
	result, m, err := analyseAsSet(ctx, b.dir, tool, append([]string{"-stats"}, args...)...)
	if err != nil {
		return p, err
	}
	for _, row := range phaseRow.FindAllStringSubmatch(string(m.stderr), -1) {
		if seconds, _ := strconv.ParseFloat(row[2], 64); slices.Contains(readingPhases, row[1]) {
			p.reading += seconds
		} else {
			p.analysis += seconds
		}
	}
	fmt.Fprintf(table, "%s\t%.2f s\t%.2f s\t%d MiB\t%s\t%d\n", name, m.cpu.Seconds(), m.elapsed.Seconds(), m.peakBytes>>20, p, len(result.Incomplete))
	return p, nil
}
