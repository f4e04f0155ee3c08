package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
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

func (l linter) isVet() bool { return l.line[0] == "go" }

func (l linter) run(ctx context.Context, dir string, env, packages []string) (measurement, error) {
	m, err := measure(ctx, dir, env, slices.Concat(l.line, packages)...)
	if m.status == l.findingStatus {
		err = nil
	}
	return m, err
}

const costHeading = "tool\trun\tCPU\telapsed\tlargest process\tstatus"

func (m measurement) writeCost(table io.Writer, tool, run string) {
	fmt.Fprintf(table, "%s\t%s\t%.2f s\t%.2f s\t%d MiB\t%d\n", tool, run, m.cpu.Seconds(), m.elapsed.Seconds(), m.peakBytes>>20, m.status)
}

// linters runs each tool twice: with no results cached, and again on the unchanged code.
func (b *bench) linters(ctx context.Context, packages []string) error {
	if len(packages) == 0 {
		packages = []string{"std"}
	}
	linters, env, err := b.prepareLinters(ctx, packages)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, costHeading)
	for _, l := range linters {
		for _, run := range []string{"cold", "cached"} {
			m, err := l.run(ctx, b.dir, env, packages)
			if err != nil {
				return err
			}
			m.writeCost(table, l.name, run)
		}
	}
	return table.Flush()
}

// prepareLinters gives the tools empty caches. It compiles the packages, as a machine that has built them would have.
func (b *bench) prepareLinters(ctx context.Context, packages []string) (linters []linter, env []string, err error) {
	heddle, err := b.build(ctx, commands["heddle"])
	if err != nil {
		return nil, nil, err
	}
	// vet keys its results on its flags, so a tag that no file has makes it cold and leaves the compiled packages.
	unseen := "-tags=benchmark" + rand.Text()
	linters = []linter{
		{"go vet", []string{"go", "vet", unseen}, 1},
		{"go vet -vettool=heddle", []string{"go", "vet", unseen, "-vettool=" + heddle}, 1},
		{"heddle", []string{heddle}, cli.ExitFindings},
	}
	if staticcheck, err := locate(b.staticcheck); err == nil {
		linters = append(linters, linter{"staticcheck", []string{staticcheck}, 1})
	} else {
		fmt.Fprintf(b.out, "staticcheck is left out: %v\n", err)
	}
	env = []string{"GOCACHEPROG="}
	for _, cache := range []string{"STATICCHECK_CACHE", "HEDDLE_CACHE"} {
		env = append(env, cache+"="+filepath.Join(b.scratch, cache))
	}
	// This also fails on packages that do not compile, which a linter's status would not tell from findings.
	_, err = measure(ctx, b.dir, env, append([]string{"go", "list", "-export", "-deps", "-test"}, packages...)...)
	return linters, env, err
}
