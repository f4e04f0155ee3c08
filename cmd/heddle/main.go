// Heddle finds data races and deadlocks in Go packages without running them.
//
// Usage:
//
//	heddle [flags] [packages]
//	go vet -vettool="$(command -v heddle)" [flags] [packages]
package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/cmd/heddle/internal/driver"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/passes/assertion"
	"github.com/heddle/heddle/passes/datarace"
	"github.com/heddle/heddle/passes/lockuse"
)

const usage = `
heddle finds data races and deadlocks in Go packages without running them.

Usage:
  heddle [flags] [packages]
  go vet -vettool="$(command -v heddle)" [flags] [packages]

The packages are patterns as for go build; the default is the current folder.
The exit status is 0 for no finding, 3 for findings, 1 if the packages could
not be analysed, and 2 for wrong usage.`

// analyzers share their flags, and one run of the engine on each package.
var analyzers = []*analysis.Analyzer{datarace.Analyzer, lockuse.Analyzer, assertion.Analyzer}

// gcPercent trades some memory for time: most of what is allocated lives until its package is done.
const gcPercent = 200

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if isVetCall(os.Args[1:]) {
		vet(os.Args[1:])
	}
	os.Exit(standalone(os.Args[1:], os.Stdout, os.Stderr))
}

func standalone(args []string, stdout, stderr io.Writer) int {
	cmd := cli.New("heddle", usage, report.Likely, stdout, stderr)
	tests := cmd.Flags.Bool("test", true, "include test files")
	if status, ok := cmd.Parse(args); !ok {
		return status
	}
	chosen := slices.DeleteFunc(slices.Clone(analyzers), func(a *analysis.Analyzer) bool { return !slices.Contains(cmd.Checks, a.Name) })
	ctx, cancel := cmd.Context(context.Background())
	defer cancel()
	result, err := driver.Run(ctx, driver.Config{
		Analyzers: chosen,
		Patterns:  cmd.Flags.Args(),
		Tests:     *tests,
		Prepare:   sync.OnceValue(func() error { return forwardFlags(ctx, cmd.Flags) }),
	})
	if err != nil {
		return cmd.Fail(err)
	}
	return cmd.Finish(result)
}

// forwardFlags gives the analyzers the command's settings, and what is left of its time.
func forwardFlags(ctx context.Context, from *flag.FlagSet) error {
	var err error
	to := &analyzers[0].Flags
	to.VisitAll(func(f *flag.Flag) {
		err = errors.Join(err, f.Value.Set(from.Lookup(f.Name).Value.String()))
	})
	if deadline, ok := ctx.Deadline(); ok {
		err = errors.Join(err, to.Set("timeout", max(time.Until(deadline), time.Nanosecond).String()))
	}
	return err
}
