package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/rewrite"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/atomicfile"
	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/memmodel"
)

// rewriters are the subcommands that turn one C file into another.
var rewriters = map[string]struct {
	usage string
	run   func(*rewriter) int
}{"transform": {transformUsage, transform}, "repair": {repairUsage, repair}}

// A rewriter is one run of such a subcommand. Its methods that end the run return the exit status.
type rewriter struct {
	*cli.Command
	args, compilerFlags []string
	model               *memmodel.Model
	output              string
}

func newRewriter(cmd *cli.Command, args, compilerFlags []string) *rewriter {
	r := &rewriter{Command: cmd, args: args, compilerFlags: compilerFlags}
	r.Flags.StringVar(&r.output, "o", "", "write the new program to this `file`")
	r.Flags.DurationVar(&r.Timeout, "timeout", 0, "give up after this `duration`")
	return r
}

func (r *rewriter) allowModels(allowed func(*memmodel.Model) bool) {
	var names []string
	for _, m := range memmodel.All() {
		if allowed(m) {
			names = append(names, m.String())
		}
	}
	r.Flags.Func("model", "the memory `model`, which must be given: "+strings.Join(names, ", "), func(name string) error {
		if !slices.Contains(names, name) {
			return fmt.Errorf("choose one of: %s", strings.Join(names, ", "))
		}
		r.model = memmodel.Named(name)
		return nil
	})
}

// A rewriting makes the new program.
type rewriting func(context.Context, *rewrite.File) (rewrite.Result, error)

// run rewrites the file. Without -o, it prints what show makes of the old text and the new.
func (r *rewriter) run(job rewriting, show func(before, after string) string) int {
	if err := r.parse(); errors.Is(err, flag.ErrHelp) {
		return r.Help()
	} else if err != nil {
		return r.Misuse(err)
	}
	file, result, err := r.rewrite(job, r.Flags.Arg(0))
	if errors.Is(err, rewrite.ErrUnrepairable) {
		r.Tell("%v", err)
		return cli.ExitFindings
	} else if err != nil {
		return r.Fail(err)
	}
	for _, note := range result.Notes {
		r.Tell("%s", note)
	}
	if r.output == "" {
		return r.Answer(show(file.Text, result.Text))
	}
	if err := atomicfile.Write(r.output, []byte(result.Text)); err != nil {
		return r.Fail(err)
	}
	return cli.ExitClean
}

func (r *rewriter) parse() error {
	switch err := r.Flags.Parse(r.args); {
	case err != nil:
		return err
	case r.Flags.NArg() == 0:
		return errors.New("no file is named")
	case r.Flags.NArg() > 1 && strings.HasPrefix(r.Flags.Arg(1), "-"):
		return fmt.Errorf("%s comes after the file; heddle-c's flags go first, and the compiler's after --", r.Flags.Arg(1))
	case r.Flags.NArg() > 1:
		return errors.New("name one file, which holds the whole program")
	case r.model == nil:
		return errors.New("-model must be given")
	case r.Timeout < 0:
		return errors.New("-timeout cannot be negative")
	case isSameFile(r.output, r.Flags.Arg(0)):
		return errors.New("-o names the input, which is never changed")
	case filepath.Ext(r.output) == ".i" && filepath.Ext(r.Flags.Arg(0)) != ".i":
		return errors.New("-o names a preprocessed file, and the input is not one")
	}
	return nil
}

// checkOutput refuses to replace a file that cannot be the output of an earlier run.
func (r *rewriter) checkOutput(file *rewrite.File) error {
	if slices.ContainsFunc(file.Sources(), func(source string) bool { return isSameFile(source, r.output) }) {
		return fmt.Errorf("%s is part of the input, and is left as it is", r.output)
	}
	return atomicfile.CheckKind(r.output, "a .c or .i file", func([]byte) bool {
		return filepath.Ext(r.output) == ".c" || filepath.Ext(r.output) == ".i"
	})
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

func (r *rewriter) rewrite(job rewriting, path string) (file *rewrite.File, result rewrite.Result, err error) {
	timed, cancelTimed := r.Settings.Context(context.Background())
	defer cancelTimed()
	ctx, cancel := interrupt.Context(timed)
	defer cancel()
	file, err = inTime(ctx, func() (*rewrite.File, error) { return rewrite.Read(ctx, path, r.compilerFlags) })
	if err == nil {
		err = r.checkOutput(file)
	}
	if err == nil {
		result, err = job(ctx, file)
	}
	if interrupt.Checkpoint(); timed.Err() != nil {
		err = fmt.Errorf("%s: %s, and nothing is written", path, message.TimeRanOut)
	}
	return file, result, err
}
