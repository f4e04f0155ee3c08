package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/heddle/heddle/internal/cli"
)

// A linter is a command line that takes packages, and the status with which it reports findings.
type linter struct {
	name          string
	line          []string
	findingStatus int
}

// linters runs each tool twice: with no results cached, and again on the unchanged code.
// The packages are compiled beforehand, as they would be on a machine that has built them.
func (b *bench) linters(ctx context.Context, packages []string) error {
	if len(packages) == 0 {
		packages = []string{"std"}
	}
	heddle, err := b.build(ctx, "cmd/heddle")
	if err != nil {
		return err
	}
	linters := []linter{
		{"go vet", []string{"go", "vet"}, 1},
		{"go vet -vettool=heddle", []string{"go", "vet", "-vettool=" + heddle}, 1},
		{"heddle", []string{heddle}, cli.ExitFindings},
	}
	if staticcheck, err := locate(b.staticcheck); err == nil {
		linters = append(linters, linter{"staticcheck", []string{staticcheck}, 1})
	} else {
		fmt.Fprintf(b.out, "staticcheck is left out: %v\n", err)
	}
	env := []string{"GOCACHEPROG="}
	for _, cache := range []string{"GOCACHE", "STATICCHECK_CACHE", "HEDDLE_CACHE"} {
		env = append(env, cache+"="+filepath.Join(b.scratch, cache))
	}
	// This also fails on packages that do not compile, which a linter's status would not tell from findings.
	if _, err := measure(ctx, b.dir, env, append([]string{"go", "list", "-export", "-deps", "-test"}, packages...)...); err != nil {
		return err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "tool\trun\tCPU\telapsed\tlargest process\tstatus")
	for _, l := range linters {
		for _, run := range []string{"cold", "cached"} {
			m, err := measure(ctx, b.dir, env, slices.Concat(l.line, packages)...)
			if err != nil && m.status != l.findingStatus {
				return err
			}
			fmt.Fprintf(table, "%s\t%s\t%.2f s\t%.2f s\t%d MiB\t%d\n", l.name, run, m.cpu.Seconds(), m.elapsed.Seconds(), m.peakBytes>>20, m.status)
		}
	}
	return table.Flush()
}
