// Package cli is what the Go command and the C command share: their common flags,
// how they write a report, and their exit statuses.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/heddle/heddle/internal/interrupt"
	"github.com/heddle/heddle/internal/report"
)

// The exit statuses.
const (
	ExitClean    = 0 // no finding was shown
	ExitFailed   = 1 // the input could not be analysed
	ExitUsage    = 2
	ExitFindings = 3
)

// A Command is one run of a command. Its methods that end the run return the exit status.
type Command struct {
	*Settings
	Flags *flag.FlagSet // a command adds its own before Parse

	usage          string
	stdout, stderr io.Writer
}

// New returns a command with the common flags. Its help is usage, then the flags.
func New(name, usage string, level report.Level, stdout, stderr io.Writer) *Command {
	c := &Command{
		Settings: NewSettings(level),
		Flags:    flag.NewFlagSet(name, flag.ContinueOnError),
		usage:    strings.TrimSpace(usage),
		stdout:   stdout,
		stderr:   stderr,
	}
	c.Flags.SetOutput(io.Discard)
	c.register(c.Flags)
	return c
}

// Context returns a context that ends with the timeout, or at Ctrl-C.
func (c *Command) Context(parent context.Context) (context.Context, context.CancelFunc) {
	timed, cancelTimed := c.Settings.Context(parent)
	ctx, cancel := interrupt.Context(timed)
	return ctx, func() { cancel(); cancelTimed() }
}

// Parse reads the flags. If they are wrong, or ask for help, it answers and ends the run.
func (c *Command) Parse(args []string) (status int, ok bool) {
	switch err := c.Flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(c.stdout, "%s\n\nFlags:\n", c.usage)
		c.Flags.SetOutput(c.stdout)
		c.Flags.PrintDefaults()
		return ExitClean, false
	case err != nil:
		return c.Misuse(err), false
	}
	return ExitClean, true
}

// Misuse ends a run whose command line is wrong.
func (c *Command) Misuse(err error) int {
	fmt.Fprintf(c.stderr, "%s: %v\nRun '%[1]s -h' for usage.\n", c.Flags.Name(), err)
	return ExitUsage
}

// Fail ends a run whose input could not be analysed.
func (c *Command) Fail(err error) int {
	interrupt.Checkpoint()
	fmt.Fprintf(c.stderr, "%s: %v\n", c.Flags.Name(), err)
	return ExitFailed
}

// Finish ends a run by writing its report in the chosen format.
func (c *Command) Finish(r *report.Report) int {
	interrupt.Checkpoint()
	if err := c.write(r); err != nil {
		return c.Fail(err)
	}
	if len(r.Findings) > 0 {
		return ExitFindings
	}
	return ExitClean
}

func (c *Command) write(r *report.Report) error {
	if c.Format == JSON {
		return r.WriteJSON(c.stdout)
	}
	workDir, _ := os.Getwd() // without it, paths are written in full
	return r.WriteText(c.stdout, workDir)
}
