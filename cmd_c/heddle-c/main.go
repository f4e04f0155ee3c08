// Command heddle-c finds data races and proves assertions in C programs.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/compiledb"
	"github.com/heddle/heddle/cmd_c/internal/harness"
	"github.com/heddle/heddle/cmd_c/internal/kernel"
	"github.com/heddle/heddle/cmd_c/internal/load"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/directive"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/internal/system/progress"
)

const usage = `
heddle-c finds data races and deadlocks, and proves assertions, in C.

Usage:
  heddle-c [flags] FILE... [-- compiler flags]
  heddle-c [flags] -p compile_commands.json [FILE...] [-- compiler flags]
  heddle-c transform -model M [-pairs all|one] [-o OUT] FILE [-- compiler flags]
  heddle-c repair -model M [-o OUT] FILE [-- compiler flags]
  heddle-c explain CHECK

The files make one program. The host compiler preprocesses each, unless its name
ends in .i. With -p, the files that they need are taken from the database too;
name none to take all, or the one with the main to start from.

Examples:
  heddle-c main.c queue.c -- -Iinclude         check two files
  heddle-c -p build src/server.c               check one program of a project
  heddle-c -write-baseline=heddle.json -p .    record today's findings,
  heddle-c -baseline=heddle.json -p .          and then show only new ones
  heddle-c -format=html main.c > report.html   write a report for the browser
  heddle-c explain datarace                    describe a check
`

func main() {
	cli.PaceCollector()
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

// An input is the program that the command line describes.
type input struct {
	files, compilerFlags []string
	database             string
	entries              []string
	kernel               bool
}

// A lowered is a program, and where it came from.
type lowered struct {
	*ir.Program
	project *load.Project
}

func run(args []string, stdout, stderr io.Writer) int {
	var in input
	if split := slices.Index(args, "--"); split >= 0 {
		args, in.compilerFlags = args[:split], args[split+1:]
	}
	if len(args) > 0 && rewriters[args[0]].run != nil {
		subcommand := rewriters[args[0]]
		return subcommand.run(newRewriter(cli.Bare("heddle-c "+args[0], subcommand.usage, stdout, stderr), args[1:], in.compilerFlags))
	}
	cmd := cli.New("heddle-c", usage, report.Possible, stdout, stderr)
	cmd.Flags.Func("entry", "analyse a library from this comma-separated `list` of functions", in.addEntries)
	cmd.Flags.StringVar(&in.database, "p", "", "take files and their flags from this compile_commands.json, or the one in this `folder`")
	var show directive.Show
	show.Register(cmd.Flags)
	cmd.Flags.BoolVar(&in.kernel, "kernel", false, "the program is a Linux module")
	printIR := cmd.Flags.Bool("print-ir", false, "print the program as heddle sees it, and stop")
	if status, ok := cmd.Parse(args); !ok {
		return status
	}
	if err := in.setFiles(cmd.Flags.Args()); err != nil {
		return cmd.Misuse(err)
	}
	if in.kernel && len(in.entries) > 0 {
		return cmd.Misuse(errors.New("-entry does not go with -kernel, which finds a module's entry points itself"))
	}
	ctx, cancel := cmd.Context(context.Background())
	defer cancel()
	program, err := inTime(ctx, func() (*lowered, error) { return in.lower(ctx) })
	if errors.Is(err, context.DeadlineExceeded) && !*printIR {
		return cmd.Finish(in.outOfTime("reading"))
	}
	if _, ok := errors.AsType[*load.MainsError](err); ok {
		return cmd.Misuse(err)
	}
	if err != nil {
		return cmd.Fail(err)
	}
	if *printIR {
		cmd.EndWork()
		return cmd.Answer(program.String())
	}
	overdue, cancelOverdue := interrupt.Overdue(ctx)
	defer cancelOverdue()
	result, err := inTime(overdue, func() (*report.Report, error) { return program.check(ctx, cmd.Options(), show), nil })
	if err != nil {
		result = in.outOfTime("analysing")
	}
	return cmd.Finish(result)
}

func (l *lowered) check(ctx context.Context, options check.Options, show directive.Show) *report.Report {
	return check.Obey(l.project.Directives(l.Program), show, l.Program, options, func(options check.Options) *report.Report {
		return report.Merge(check.Run(ctx, l.Program, options), &report.Report{Incomplete: l.project.Omitted})
	})
}

func (in *input) addEntries(list string) error {
	for name := range strings.SplitSeq(list, ",") {
		if name = strings.TrimSpace(name); name == "" {
			return errors.New("a name is empty")
		}
		in.entries = append(in.entries, name)
	}
	return nil
}

func (in *input) setFiles(files []string) error {
	if len(files) == 0 && in.database == "" {
		return errors.New("no file is named")
	}
	for _, file := range files {
		if strings.HasPrefix(file, "-") {
			return fmt.Errorf("%s comes after a file; heddle-c's flags go first, and the compiler's after --", file)
		}
		if !slices.Contains(in.files, file) {
			in.files = append(in.files, file)
		}
	}
	return nil
}

// inTime gives up when ctx ends. Work that cannot be interrupted, such as the parser, is left behind.
func inTime[T any](ctx context.Context, work func() (*T, error)) (*T, error) {
	var result *T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		if err == nil || ctx.Err() == nil {
			return result, err
		}
	case <-ctx.Done():
	}
	return nil, ctx.Err()
}

// outOfTime returns the report of a run that had to leave some work behind.
func (in *input) outOfTime(doing string) *report.Report {
	start := report.Place{Position: ir.Position{File: in.names()[0], Line: 1, Column: 1}}
	return message.OutOfTime(start, "while "+doing+" the program")
}

// names returns what the user called the program.
func (in *input) names() []string {
	if len(in.files) == 0 {
		return []string{in.database}
	}
	return in.files
}

func (in *input) load(ctx context.Context) (*load.Project, error) {
	if in.database == "" {
		linked, err := load.Program(ctx, in.files, in.compilerFlags)
		return &load.Project{Program: linked, Files: in.files}, err
	}
	db, err := compiledb.Read(in.database)
	if err != nil {
		return nil, err
	}
	return load.FromDatabase(ctx, db, in.files, in.compilerFlags)
}

func (in *input) lower(ctx context.Context) (*lowered, error) {
	project, err := in.load(ctx)
	if err != nil {
		return nil, err
	}
	defer progress.Phase("lower")()
	library, entry := lower.Library(models.Standard()), harness.Hosted(in.entries)
	if in.kernel {
		library, entry = kernel.Library(project.Program), kernel.Module
	}
	program, err := lower.Program(project.Program, library, entry)
	if errors.Is(err, harness.ErrNoEntry) || errors.Is(err, kernel.ErrNotModule) {
		err = fmt.Errorf("%s: %w", strings.Join(in.names(), ", "), err)
	}
	if err == nil && in.kernel {
		program.IsPlugin, program.Rehearsal = true, func() (*ir.Program, error) { return kernel.Rehearsal(project.Program) }
	}
	return &lowered{program, project}, err
}
