package main

import (
	"context"
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"text/template"

	"github.com/heddle/heddle/internal/report"
)

// A unit is one part of a generated program: a lock, what it guards, and two threads.
type unit struct {
	N    int
	Racy bool // one thread also reads without the lock
}

// racyEvery is how many units there are for each race.
const racyEvery = 30

//go:embed programs
var programs embed.FS

// shapes are the ways to put units together. Each has a template for each language.
var shapes = []string{"flat", "nested", "objects"}

// scale times heddle on programs that grow tenfold, and checks that it finds just their races.
func (b *bench) scale(ctx context.Context, largest int) error {
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "language\tshape\tlocks\tspawn sites\tCPU\tgrowth\tmemory\tgrowth\traces\tincomplete")
	for _, language := range []struct{ name, folder, file, target string }{
		{"Go", "cmd/heddle", "main.go", "."}, {"C", "cmd_c/heddle-c", "main.c", "main.c"},
	} {
		tool, err := b.build(ctx, language.folder)
		if err != nil {
			return err
		}
		for _, shape := range shapes {
			var smaller measurement
			for units := max(largest/100, 1); units <= largest; units *= 10 {
				dir := filepath.Join(b.scratch, fmt.Sprint(language.name, shape, units))
				if err := generate(dir, language.file, shape, units); err != nil {
					return err
				}
				result, m, err := analyse(ctx, dir, tool, language.target)
				if err != nil {
					return err
				}
				races := slices.DeleteFunc(result.Findings, func(f report.Finding) bool { return f.Check != "datarace" })
				fmt.Fprintf(table, "%s\t%s\t%d\t%d\t%.2f s\t%s\t%d MiB\t%s\t%d of %d\t%d\n", language.name, shape, units, 2*units,
					m.cpu.Seconds(), growth(m.cpu, smaller.cpu), m.peakBytes>>20, growth(m.peakBytes, smaller.peakBytes),
					len(races), (units+racyEvery-1)/racyEvery, len(result.Incomplete))
				smaller = m
			}
		}
	}
	return table.Flush()
}

func growth[T ~int64 | ~uint64](now, before T) string {
	if before == 0 {
		return ""
	}
	return fmt.Sprintf("%.1fx", float64(now)/float64(before))
}

// generate writes a program to a new folder.
func generate(dir, file, shape string, count int) error {
	units := make([]unit, count)
	for i := range units {
		units[i] = unit{i, i%racyEvery == 0}
	}
	var text strings.Builder
	source := template.Must(template.ParseFS(programs, "programs/"+file+".tmpl"))
	if err := source.ExecuteTemplate(&text, shape, units); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module scale\n\ngo 1.26\n"), 0o600); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, file), []byte(text.String()), 0o600)
}
