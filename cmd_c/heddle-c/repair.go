package main

import (
	"context"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/heddle/heddle/cmd_c/internal/rewrite"
	"github.com/heddle/heddle/memmodel"
)

const repairUsage = `
heddle-c repair changes a program until every assertion that holds under sequential
consistency is proved under a memory model. In a program with no assertion, it leaves
no critical cycle. It gives atomic operations the weakest C11 orders that serve on any
processor. If no orders do, it adds the fewest and lightest fences.

Usage:
  heddle-c repair -model M [-cycles] [-fences] [-o OUT] FILE [-- compiler flags]

Without -o it prints a diff. It never changes FILE. The exit status is 3 if there
is no such repair.

Example:
  heddle-c repair -model=arm64 latch.c | patch -p0
`

func repair(r *rewriter) int {
	r.allowModels(func(m *memmodel.Model) bool { return m != memmodel.Go })
	cycles := r.Flags.Bool("cycles", false, "leave no critical cycle, whatever the assertions need")
	fences := r.Flags.Bool("fences", false, "only add fences, and change no order")
	return r.run(func(ctx context.Context, file *rewrite.File) (rewrite.Result, error) {
		return file.Repair(ctx, rewrite.RepairOptions{Model: r.model, Cycles: *cycles, OnlyFences: *fences})
	}, func(before, after string) string {
		return string(diff.Diff(r.Flags.Arg(0), []byte(before), r.Flags.Arg(0), []byte(after)))
	})
}
