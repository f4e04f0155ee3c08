// Benchmark measures heddle's speed and its answers, on programs that are not part of the project.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/system/interrupt"
)

const usage = `Usage, from heddle's source folder:
  go run ./internal/benchmark [flags] linters [packages]   time heddle beside go vet and staticcheck; the default is std
  go run ./internal/benchmark [flags] edit FILE [packages] time heddle beside staticcheck after one function of a file has changed
  go run ./internal/benchmark [flags] once COMMAND ARGS    time one cold run of heddle or heddle-c, and count what is incomplete
  go run ./internal/benchmark [flags] programs FILES       compare the race analysis of each C file with reading it
  go run ./internal/benchmark [flags] goroot               score heddle on the tests of Go's race detector
  go run ./internal/benchmark [flags] svcomp FOLDER        score heddle-c on the SV-COMP tasks under a folder
  go run ./internal/benchmark [flags] scale                time both commands on generated programs that grow tenfold

The exit status is 0 once the figures are printed, whatever they are.

Flags:
`

// A bench is one run of the benchmark.
type bench struct {
	out     io.Writer
	scratch string // a folder that is removed at the end

	tool, staticcheck, dir string
	timeout                time.Duration
	verbose                bool
}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) int {
	b, flags := &bench{out: stdout}, flag.NewFlagSet("benchmark", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() { fmt.Fprint(stderr, usage); flags.PrintDefaults() }
	flags.StringVar(&b.tool, "tool", "", "the heddle or heddle-c `command` to measure, instead of one built from the source")
	flags.StringVar(&b.staticcheck, "staticcheck", "staticcheck", "linters, edit: the staticcheck `command`")
	flags.StringVar(&b.dir, "C", ".", "the `folder` in which to name the packages and files")
	flags.DurationVar(&b.timeout, "timeout", 20*time.Second, "svcomp: the time for each task")
	flags.BoolVar(&b.verbose, "v", false, "also list the cases that are undecided")
	locks := flags.Int("locks", 3000, "scale: the locks of the largest program")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return cli.ExitClean
	} else if err != nil {
		return cli.ExitUsage
	}
	var suite func(context.Context) error
	switch name := flags.Arg(0); {
	case name == "linters":
		suite = func(ctx context.Context) error { return b.linters(ctx, flags.Args()[1:]) }
	case name == "edit" && flags.NArg() >= 2:
		suite = func(ctx context.Context) error { return b.edit(ctx, flags.Arg(1), flags.Args()[2:]) }
	case name == "once" && commands[flags.Arg(1)] != "":
		suite = func(ctx context.Context) error { return b.once(ctx, flags.Arg(1), flags.Args()[2:]) }
	case name == "programs" && flags.NArg() >= 2:
		suite = func(ctx context.Context) error { return b.programs(ctx, flags.Args()[1:]) }
	case name == "goroot" && flags.NArg() == 1:
		suite = b.goroot
	case name == "svcomp" && flags.NArg() == 2:
		suite = func(ctx context.Context) error { return b.svcomp(ctx, flags.Arg(1)) }
	case name == "scale" && flags.NArg() == 1 && b.tool == "":
		suite = func(ctx context.Context) error { return b.scale(ctx, *locks) }
	default:
		flags.Usage()
		return cli.ExitUsage
	}
	err := b.inScratch(suite)
	if interrupt.Checkpoint(); err != nil {
		fmt.Fprintln(stderr, "benchmark:", err)
		return cli.ExitFailed
	}
	return cli.ExitClean
}

func (b *bench) inScratch(suite func(context.Context) error) (err error) {
	ctx, cancel := interrupt.Context(context.Background())
	defer cancel()
	defer interrupt.Postpone()()
	if b.scratch, err = os.MkdirTemp("", "heddle-benchmark"); err != nil {
		return err
	}
	return errors.Join(suite(ctx), os.RemoveAll(b.scratch))
}

// build returns the command to measure, given its folder in the source.
func (b *bench) build(ctx context.Context, folder string) (string, error) {
	if b.tool != "" {
		return locate(b.tool)
	}
	if _, err := measure(ctx, ".", nil, "go", "build", "-o", b.scratch, "github.com/heddle/heddle/"+folder); err != nil {
		return "", err
	}
	return locate(filepath.Join(b.scratch, filepath.Base(folder)))
}
