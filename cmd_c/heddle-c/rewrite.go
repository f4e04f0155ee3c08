package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/heddle/heddle/cmd_c/internal/rewrite"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/report/render"
	"github.com/heddle/heddle/internal/system/atomicfile"
	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/memmodel"
)

// rewriters are the subcommands that turn one C file into another.
var rewriters = map[string]func(*rewriter) int{"transform": transform, "repair": repair}

// A rewriter is one run of such a subcommand. Its methods that end the run return the exit status.
type rewriter struct {
	name           string
	args           []string
	stdout, stderr io.Writer

	flags   *flag.FlagSet
	model   *memmodel.Model
	output  string
	timeout time.Duration
}

func newRewriter(args []string, stdout, stderr io.Writer) *rewriter {
	r := &rewriter{name: "heddle-c " + args[0], args: args[1:], stdout: stdout, stderr: stderr}
	r.flags = flag.NewFlagSet(r.name, flag.ContinueOnError)
	r.flags.SetOutput(io.Discard)
	r.flags.StringVar(&r.output, "o", "", "write the new program to this `file`")
	r.flags.DurationVar(&r.timeout, "timeout", 0, "give up after this `duration`")
	return r
}

func (r *rewriter) allowModels(allowed func(*memmodel.Model) bool) {
	var names []string
	for _, m := range memmodel.All() {
		if allowed(m) {
			names = append(names, m.String())
		}
	}
	r.flags.Func("model", "the memory `model`, which must be given: "+strings.Join(names, ", "), func(name string) error {
		if !slices.Contains(names, name) {
			return fmt.Errorf("choose one of: %s", strings.Join(names, ", "))
		}
		r.model = memmodel.Named(name)
		return nil
	})
}

// A rewriting makes the new program, and show is what standard output gets without -o.
type rewriting struct {
	usage string
	make  func(context.Context, *rewrite.File) (rewrite.Result, error)
	show  func(path, before, after string) []byte
}

func (r *rewriter) run(job rewriting) int {
	args, compilerFlags := r.args, []string(nil)
	if split := slices.Index(args, "--"); split >= 0 {
		args, compilerFlags = args[:split], args[split+1:]
	}
	err := r.parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprintf(r.stdout, "%s\n\nFlags:\n", strings.TrimSpace(job.usage))
		r.flags.SetOutput(r.stdout)
		r.flags.PrintDefaults()
		return cli.ExitClean
	} else if err != nil {
		r.tell(fmt.Sprintf("%v\nRun '%s -h' for usage.", err, r.name))
		return cli.ExitUsage
	}
	switch err = r.rewrite(job, r.flags.Arg(0), compilerFlags); {
	case err == nil:
		return cli.ExitClean
	case errors.Is(err, rewrite.ErrUnrepairable):
		r.tell(err.Error())
		return cli.ExitFindings
	}
	r.tell(err.Error())
	return cli.ExitFailed
}

func (r *rewriter) parse(args []string) error {
	switch err := r.flags.Parse(args); {
	case err != nil:
		return err
	case r.flags.NArg() == 0:
		return errors.New("no file is named")
	case r.flags.NArg() > 1 && strings.HasPrefix(r.flags.Arg(1), "-"):
		return fmt.Errorf("%s comes after the file; heddle-c's flags go first, and the compiler's after --", r.flags.Arg(1))
	case r.flags.NArg() > 1:
		return errors.New("name one file, which holds the whole program")
	case r.model == nil:
		return errors.New("-model must be given")
	case r.timeout < 0:
		return errors.New("-timeout cannot be negative")
	case isSameFile(r.output, r.flags.Arg(0)):
		return errors.New("-o names the input, which is never changed")
	case filepath.Ext(r.output) == ".i" && filepath.Ext(r.flags.Arg(0)) != ".i":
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

func (r *rewriter) rewrite(job rewriting, path string, compilerFlags []string) error {
	timed, cancelTimed := (&cli.Settings{Timeout: r.timeout}).Context(context.Background())
	defer cancelTimed()
	ctx, cancel := interrupt.Context(timed)
	defer cancel()
	var result rewrite.Result
	file, err := inTime(ctx, func() (*rewrite.File, error) { return rewrite.Read(ctx, path, compilerFlags) })
	if err == nil {
		err = r.checkOutput(file)
	}
	if err == nil {
		result, err = job.make(ctx, file)
	}
	if interrupt.Checkpoint(); timed.Err() != nil {
		return fmt.Errorf("%s: %s, and nothing is written", path, message.TimeRanOut)
	} else if err != nil {
		return err
	}
	for _, note := range result.Notes {
		r.tell(note)
	}
	if r.output != "" {
		return atomicfile.Write(r.output, []byte(result.Text))
	}
	_, err = r.stdout.Write(job.show(path, file.Text, result.Text))
	return err
}

func (r *rewriter) tell(message string) {
	for line := range strings.SplitSeq(r.name+": "+message, "\n") {
		fmt.Fprintln(r.stderr, render.Printable(line))
	}
}
