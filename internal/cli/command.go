// Package cli is what the Go command and the C command share: their common flags,
// how they write a report, and their exit statuses.
package cli

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/render"
	"github.com/heddle/heddle/internal/system/interrupt"
)

// The exit statuses.
const (
	ExitClean    = 0 // no finding was shown
	ExitFailed   = 1 // the input could not be analysed, or not in time
	ExitUsage    = 2
	ExitFindings = 3
)

// A Command is one run of a command. Its methods that end the run return the exit status.
type Command struct {
	*Settings
	Flags *flag.FlagSet // a command adds its own before Parse

	usage          string
	stdout, stderr io.Writer
	output         outputFlags
	graph          string // the file for the event graph
	showVersion    bool
	monitor        *monitor // nil unless work is under way
}

// Bare returns a command with no flags. Its help is usage, then the flags that it is given.
func Bare(name, usage string, stdout, stderr io.Writer) *Command {
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return &Command{Settings: &Settings{}, Flags: flags, usage: strings.TrimSpace(usage), stdout: stdout, stderr: stderr}
}

// New returns a command with the common flags.
func New(name, usage string, level report.Level, stdout, stderr io.Writer) *Command {
	c := Bare(name, usage, stdout, stderr)
	c.Settings = NewSettings(level)
	c.RegisterAnalysis(c.Flags)
	c.RegisterChecks(c.Flags)
	c.Flags.Var(oneOf[Format]{&c.Format, formats}, "format", "the `format` of the report: "+join(formats, ", "))
	c.output.register(c.Flags)
	c.Flags.Func("graph", "with -checks=reorder, write the event graph and its cycles to this Graphviz `file`", c.setGraph)
	c.Flags.BoolVar(&c.showVersion, "version", false, "print the version, and stop")
	return c
}

// Parse reads the flags. If they are wrong, or ask for help, the version or an
// explanation, it answers and ends the run.
func (c *Command) Parse(args []string) (status int, ok bool) {
	switch err := c.Flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return c.Help(), false
	case err != nil:
		return c.Misuse(err), false
	case c.showVersion:
		return c.version(), false
	case c.Flags.Arg(0) == "explain":
		return c.explain(c.Flags.Args()[1:]), false
	case c.graph != "" && !slices.Contains(c.Checks, check.Reorder):
		return c.Misuse(errors.New("-graph needs reorder among the -checks")), false
	case c.output.readFrom != "" && c.output.writeTo != "":
		return c.Misuse(errors.New("-baseline does not go with -write-baseline, which records all of today's findings")), false
	}
	if err := cmp.Or(c.output.prepareBaseline(), c.checkGraphFile()); err != nil {
		return c.Fail(err), false
	}
	return ExitClean, true
}

// Context begins the work. Its context ends with the timeout, or at Ctrl-C.
func (c *Command) Context(parent context.Context) (context.Context, context.CancelFunc) {
	timed, cancelTimed := c.Settings.Context(parent)
	ctx, cancel := interrupt.Context(timed)
	c.monitor = startMonitor(c.Flags.Name(), c.stderr, &c.output)
	return ctx, func() {
		cancel()
		cancelTimed()
		c.EndWork()
	}
}

// EndWork removes the status line and prints the figures of -stats. A command calls
// it before it prints anything of its own. After Ctrl-C it does not return.
func (c *Command) EndWork() {
	interrupt.Checkpoint()
	if c.monitor != nil {
		c.monitor.stop()
		c.monitor = nil
	}
}

// Misuse ends a run whose command line is wrong.
func (c *Command) Misuse(err error) int {
	c.Tell("%v\nRun '%s -h' for usage.", err, c.Flags.Name())
	return ExitUsage
}

// Fail ends a run whose input could not be analysed.
func (c *Command) Fail(err error) int {
	c.Tell("%v", err)
	return ExitFailed
}

// Tell writes a message on standard error. It may quote source, which must not steer the terminal.
func (c *Command) Tell(format string, args ...any) {
	c.EndWork()
	for line := range strings.SplitSeq(c.Flags.Name()+": "+fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(c.stderr, render.Printable(line))
	}
}
