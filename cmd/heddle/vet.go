package main

import (
	"encoding/json"
	"flag"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/heddle/heddle/internal/report"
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
	// The flags keep their names, where vet would only have -datarace.level.
	analyzers[0].Flags.VisitAll(func(f *flag.Flag) { flag.Var(f.Value, f.Name, f.Usage) })
	if isDependency(args[len(args)-1]) {
		for _, analyzer := range analyzers {
			analyzer.Run = func(*analysis.Pass) (any, error) { return new(report.Report), nil }
		}
	}
	unitchecker.Main(analyzers...)
}

// isDependency reports whether vet wants only the package's facts. A file that
// cannot be read is left for the unit checker to report.
func isDependency(configFile string) bool {
	var config struct{ VetxOnly bool }
	data, err := os.ReadFile(configFile)
	return err == nil && json.Unmarshal(data, &config) == nil && config.VetxOnly
}
