// Heddle finds data races and deadlocks in Go packages without running them.
//
// Usage:
//
//	heddle [flags] [packages]
//	heddle reproduce [flags] [packages]
//	go vet -vettool="$(command -v heddle)" [flags] [packages]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/cmd/heddle/internal/driver"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/directive"
	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/passes"
)

const usage = `
heddle finds data races and deadlocks in Go packages without running them.

Usage:
  heddle [flags] [packages]
  heddle reproduce [flags] [packages]
  heddle explain CHECK
  go vet -vettool="$(command -v heddle)" [flags] [packages]

The packages are patterns as for go build; the default is the current folder.
The exit status is 0 for no finding, 3 for findings, 1 if the packages could
not be analysed or time ran out, and 2 for wrong usage. Results are cached in
$HEDDLE_CACHE, which may be "off", or else through $GOCACHEPROG if that is set.

Examples:
  heddle ./...                                 check a module and its tests
  heddle reproduce ./...                       write a failing test for each race
  heddle -diff ./...                           preview the safe fixes
  heddle -write-baseline=heddle.json ./...     record today's findings,
  heddle -baseline=heddle.json ./...           and then show only new ones
  heddle -format=html ./... > report.html      write a report for the browser
  heddle explain datarace                      describe a check`

const testUsage = "include test files"

func main() {
	cli.PaceCollector()
	if isVetCall(os.Args[1:]) {
		vet(os.Args[1:])
	}
	os.Exit(standalone(os.Args[1:], os.Stdout, os.Stderr))
}

func standalone(args []string, stdout, stderr io.Writer) int {
	cmd := cli.New("heddle", usage, report.Likely, stdout, stderr)
	var config driver.Config
	cmd.Flags.BoolVar(&config.Tests, "test", true, testUsage)
	cmd.Flags.StringVar(&config.Tags, "tags", "", "comma-separated build `tags`, as for go build")
	new(directive.Show).Register(cmd.Flags)
	apply := cmd.Flags.Bool("fix", false, "apply the suggested fixes, and report what is left")
	preview := cmd.Flags.Bool("diff", false, "print the suggested fixes as a unified diff, and change no file")
	if status, ok := cmd.Parse(args); !ok {
		return status
	}
	reproduces := cmd.Flags.Arg(0) == "reproduce"
	if reproduces {
		if status, ok := cmd.Parse(cmd.Flags.Args()[1:]); !ok {
			return status
		}
	}
	records := false
	cmd.Flags.Visit(func(f *flag.Flag) { records = records || f.Name == "write-baseline" })
	if *preview && (cmd.Format != cli.Text || records) {
		return cmd.Misuse(errors.New("-diff prints only a diff, so it does not go with -format or -write-baseline"))
	}
	if reproduces && (cmd.Format != cli.Text || records || *preview || *apply || !cmd.Explore) {
		return cmd.Misuse(errors.New("reproduce writes only tests, so it does not go with -format, -write-baseline, -fix, -diff or -explore=false"))
	}
	ctx, cancel := cmd.Context(context.Background())
	defer cancel()
	resume := interrupt.Postpone() // so that an interrupt ends the go command that is asked for the cache
	config.Patterns, config.Cache = cmd.Flags.Args(), cache.Open(ctx)
	resume()
	defer config.Cache.Close()
	started := time.Now()
	result, err := analyse(ctx, config, cmd.Flags)
	switch {
	case err != nil:
	case reproduces:
		return reproduce(cmd, cmd.Unrecorded(result), config.Tags, stdout, stderr)
	case result.TimedOut && (*preview || *apply):
		cmd.EndWork()
		fmt.Fprintln(stderr, notFixed)
		if *preview {
			return cmd.FinishAside(result)
		}
	case *preview:
		return previewFixes(cmd, cmd.Unrecorded(result), stdout, stderr)
	case *apply:
		cmd.EndWork()
		result, err = fixAndCheck(result, cmd.Unrecorded(result), started, stderr, func() (*report.Report, error) { return analyse(ctx, config, cmd.Flags) })
	}
	if err != nil {
		return cmd.Fail(err)
	}
	return cmd.Finish(result)
}

// analyse gives new analyzers the command's settings and what is left of its time, and runs them.
func analyse(ctx context.Context, config driver.Config, given *flag.FlagSet) (*report.Report, error) {
	config.Analyzers = passes.Analyzers()
	flags := &config.Analyzers[0].Flags
	var err error
	given.Visit(func(f *flag.Flag) {
		if flags.Lookup(f.Name) != nil && f.Name != "timeout" {
			err = errors.Join(err, flags.Set(f.Name, f.Value.String()))
		}
	})
	if err != nil {
		return nil, err
	}
	flags.VisitAll(func(f *flag.Flag) { config.Settings += f.Name + "=" + f.Value.String() + "\n" })
	config.Prepare = sync.OnceValue(func() error {
		if deadline, ok := ctx.Deadline(); ok {
			return flags.Set("timeout", max(time.Until(deadline), time.Nanosecond).String())
		}
		return nil
	})
	return driver.Run(ctx, config)
}
