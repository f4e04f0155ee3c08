package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/heddle/heddle/cmd_c/internal/rewrite"
	"github.com/heddle/heddle/memmodel"
)

const transformUsage = `
heddle-c transform rewrites a C program so that a verifier which assumes sequential
consistency sees what a processor with a weaker memory model can do.

Usage:
  heddle-c transform -model M [-pairs all|one] [-buffer N] [-o OUT] FILE [-- compiler flags]

Without -o the new program goes to standard output.

Example:
  heddle-c transform -model=tso -o peterson-tso.c peterson.c
  heddle-c -checks=assertion -model=sc peterson-tso.c
`

const defaultBuffer = 4

func transform(r *rewriter) int {
	options := rewrite.TransformOptions{AllPairs: true, Buffer: defaultBuffer}
	r.allowModels((*memmodel.Model).IsHardware)
	r.Flags.Func("pairs", "`which` delay pairs to instrument: all, or one of each cycle (default all)", func(which string) error {
		if options.AllPairs = which == "all"; which != "all" && which != "one" {
			return errors.New("choose one of: all, one")
		}
		return nil
	})
	r.Flags.Func("buffer", fmt.Sprintf("the `size` of each variable's buffer (default %d)", defaultBuffer), func(size string) (err error) {
		if options.Buffer, err = strconv.Atoi(size); err != nil || options.Buffer < 1 || options.Buffer > rewrite.MaxBuffer {
			return fmt.Errorf("want a number from 1 to %d", rewrite.MaxBuffer)
		}
		return nil
	})
	return r.run(func(ctx context.Context, file *rewrite.File) (rewrite.Result, error) {
		options.Model = r.model
		return file.Transform(ctx, options)
	}, func(_, after string) string { return after })
}
