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

// vet analyses one package for go vet, and exits.
func vet(args []string) {
	analyzers := passes.Analyzers()
	// The flags keep their names, where vet would only have -datarace.level.
	analyzers[0].Flags.VisitAll(func(f *flag.Flag) { flag.Var(f.Value, f.Name, f.Usage) })
	flag.Bool("test", true, testUsage)
	config := readVetConfig(args[len(args)-1])
	if err := driver.CheckVersion(config.ImportPath, config.GoVersion); err != nil {
		exitVet(err)
	}
	if slices.ContainsFunc(args, turnsTestsOff) && slices.ContainsFunc(config.GoFiles, isTestFile) {
		if config.GoFiles = slices.DeleteFunc(config.GoFiles, isTestFile); len(config.GoFiles) == 0 {
			exitVet(nil)
		}
	}
	withhold := func() error { return nil }
	if config.Stdout != "" { // the go command caches what is written there
		withhold = divertFacts(&config)
	}
	if len(config.GoFiles) > 0 {
		os.Args[len(os.Args)-1] = rewriteVetConfig(args[len(args)-1], config)
	}
	onlyFacts := config.VetxOnly && (config.Stdout == "" || isForeign(config))
	choose := sync.OnceValue(func() error { return followVetsChoice(analyzers) })
	for _, analyzer := range analyzers {
		run := analyzer.Run
		analyzer.Run = func(pass *analysis.Pass) (any, error) {
			if err := choose(); err != nil || onlyFacts {
				return new(report.Report), err
			}
			watched, reported := *pass, false
			watched.Report = func(d analysis.Diagnostic) { reported = true; pass.Report(d) }
			result, err := run(&watched)
			if reported {
				err = errors.Join(err, withhold())
			}
			return result, err
		}
	}
	unitchecker.Main(analyzers...)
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

func isTestFile(name string) bool { return strings.HasSuffix(name, "_test.go") }

// rewriteVetConfig writes a configuration beside vet's own, where the go command will remove it.
func rewriteVetConfig(path string, config unitchecker.Config) string {
	path = strings.TrimSuffix(path, ".cfg") + "-heddle.cfg"
	data, err := json.Marshal(config)
	if err == nil {
		err = os.WriteFile(path, data, 0o600)
	}
	if err != nil {
		exitVet(err)
	}
	return path
}
