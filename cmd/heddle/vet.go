package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/cmd/heddle/internal/driver"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/passes"
)

// isVetCall reports whether the arguments are among those that go vet gives its tool.
func isVetCall(args []string) bool {
	if len(args) == 0 {
		return false
	}
	if slices.Equal(args, []string{"-flags"}) || slices.Equal(args, []string{"-V=full"}) {
		return true
	}
	config := args[len(args)-1]
	info, err := os.Stat(config)
	return strings.HasSuffix(config, ".cfg") && err == nil && !info.IsDir()
}

// vet analyses one package for go vet, and exits. The arguments are those of the process.
func vet(args []string) {
	analyzers := passes.Analyzers()
	// The flags keep their names, where vet would only have -datarace.level.
	analyzers[0].Flags.VisitAll(func(f *flag.Flag) { flag.Var(f.Value, f.Name, f.Usage) })
	flag.Bool("test", true, testUsage)
	config := readVetConfig(args[len(args)-1])
	if len(config.GoFiles) > 0 && !strings.HasSuffix(args[len(args)-1], preparedSuffix) {
		prepareVet(args, &config)
	}
	onlyFacts := wantsOnlyFacts(config)
	choose := sync.OnceValue(func() error { return followVetsChoice(analyzers) })
	withholdOnce := sync.OnceValue(func() error { return withhold(config) })
	for _, analyzer := range analyzers {
		run := analyzer.Run
		analyzer.Run = func(pass *analysis.Pass) (any, error) {
			if err := choose(); err != nil || onlyFacts {
				return new(report.Report), err
			}
			watched, reported := *pass, false
			watched.Report = func(d analysis.Diagnostic) { reported = true; pass.Report(d) }
			result, err := run(&watched)
			if reported && config.Stdout != "" {
				err = errors.Join(err, withholdOnce())
			}
			return result, err
		}
	}
	unitchecker.Main(analyzers...)
}

// prepareVet changes vet's configuration, and puts it in place of the last argument. It exits if that leaves nothing to do.
func prepareVet(args []string, config *unitchecker.Config) {
	if err := driver.CheckVersion(config.ImportPath, config.GoVersion); err != nil {
		exitVet(err)
	}
	if slices.ContainsFunc(args, turnsTestsOff) {
		if config.GoFiles = slices.DeleteFunc(config.GoFiles, isTestFile); len(config.GoFiles) == 0 {
			exitVet(nil)
		}
	}
	if config.Stdout != "" { // the go command caches what is written there
		divertFacts(config)
	}
	args[len(args)-1] = rewriteVetConfig(args[len(args)-1], *config)
	if mayBeWithheld(*config) && config.FixArchive == "" && !hasTimeout(args) {
		if results := cache.OpenFolder(); results != nil {
			os.Exit(vetThrough(results, args, *config))
		}
	}
}

func wantsOnlyFacts(config unitchecker.Config) bool {
	return config.VetxOnly && (config.Stdout == "" || isForeign(config))
}

func exitVet(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "heddle:", err)
		os.Exit(cli.ExitFailed)
	}
	os.Exit(cli.ExitClean)
}

// readVetConfig leaves a file that cannot be read for the unit checker to report.
func readVetConfig(path string) (config unitchecker.Config) {
	if data, err := os.ReadFile(path); err != nil || json.Unmarshal(data, &config) != nil {
		return unitchecker.Config{}
	}
	return config
}

// followVetsChoice sets -checks to the analyzers that flags such as -reorder and -lockuse=false leave on.
func followVetsChoice(analyzers []*analysis.Analyzer) error {
	var on, off []string
	flag.Visit(func(f *flag.Flag) {
		switch {
		case !slices.ContainsFunc(analyzers, func(a *analysis.Analyzer) bool { return a.Name == f.Name }):
		case f.Value.String() == "true":
			on = append(on, f.Name)
		default:
			off = append(off, f.Name)
		}
	})
	checks := flag.Lookup("checks").Value
	if len(on) == 0 {
		on = slices.DeleteFunc(strings.Split(checks.String(), ","), func(name string) bool { return slices.Contains(off, name) })
	}
	if len(on) == 0 {
		return nil // what is left to run is not among the checks, and so does nothing
	}
	return checks.Set(strings.Join(on, ","))
}

func turnsTestsOff(arg string) bool {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	tests := flags.Bool("test", true, "")
	return flags.Parse([]string{arg}) == nil && !*tests
}

func hasTimeout(args []string) bool {
	return slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(strings.TrimLeft(arg, "-"), "timeout") })
}

func isTestFile(name string) bool { return strings.HasSuffix(name, "_test.go") }

const preparedSuffix = "-heddle.cfg"

// rewriteVetConfig writes a configuration beside vet's own, where the go command will remove it.
func rewriteVetConfig(path string, config unitchecker.Config) string {
	path = strings.TrimSuffix(path, ".cfg") + preparedSuffix
	data, err := json.Marshal(config)
	if err == nil {
		err = os.WriteFile(path, data, 0o600)
	}
	if err != nil {
		exitVet(err)
	}
	return path
}
