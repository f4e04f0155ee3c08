// Package golangci is heddle as a module plugin of golangci-lint. Importing it registers
// the linter "heddle".
package golangci

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/passes/internal/checks"
	"github.com/heddle/heddle/passes/internal/comments"
	"github.com/heddle/heddle/passes/internal/facts"
)

const name = "heddle"

func init() {
	register.Plugin(name, newPlugin)
	// golangci-lint keys its cache on the names of analyzers and on the text of .custom-gcl.yml,
	// where "latest" or a branch stays the same from one release of heddle to the next.
	if build, ok := debug.ReadBuildInfo(); ok {
		facts.Analyzer.Name += stamp(build)
		comments.Analyzer.Name += stamp(build)
	}
}

// stamp tells apart the builds of different modules or versions of Go.
func stamp(build *debug.BuildInfo) string {
	modules := debug.BuildInfo{GoVersion: build.GoVersion, Deps: build.Deps}
	return fmt.Sprintf("_%08x", crc32.ChecksumIEEE([]byte(modules.String())))
}

// settings are the linter's part of .golangci.yml. Each means what the flag of its name
// does, and has the same default.
type settings struct {
	Checks       list   `json:"checks"`
	Level        string `json:"level"`
	Model        list   `json:"model"`
	Interference string `json:"interference"`
	Timeout      string `json:"timeout"`
	Explore      *bool  `json:"explore"`
	Generated    *bool  `json:"generated"`
	Vendored     *bool  `json:"vendored"`
	Incomplete   *bool  `json:"incomplete"`
}

// A list is written as a sequence, or as on the command line.
type list string

// UnmarshalJSON implements [json.Unmarshaler].
func (l *list) UnmarshalJSON(data []byte) error {
	var words []string
	if json.Unmarshal(data, &words) != nil {
		return json.Unmarshal(data, (*string)(l))
	}
	*l = list(strings.Join(words, ","))
	return nil
}

// flags gives each setting as the name and value of a flag. One that is not set has no value.
func (s settings) flags() [][2]string {
	spell := func(value *bool) string {
		if value == nil {
			return ""
		}
		return strconv.FormatBool(*value)
	}
	return [][2]string{
		{"checks", string(s.Checks)}, {"level", s.Level}, {"model", string(s.Model)}, {"interference", s.Interference}, {"timeout", s.Timeout},
		{"explore", spell(s.Explore)}, {"generated", spell(s.Generated)}, {"vendored", spell(s.Vendored)}, {"incomplete", spell(s.Incomplete)},
	}
}

type plugin struct{ analyzer *analysis.Analyzer }

func newPlugin(raw any) (register.LinterPlugin, error) {
	given, err := register.DecodeSettings[settings](raw)
	if err != nil {
		return nil, err
	}
	// golangci-lint puts an analyzer's name before its messages, unless it is the linter's.
	analyzer := checks.NewSuite().Whole(name, "find data races, deadlocks and assertions that may fail")
	for _, setting := range given.flags() {
		if key, value := setting[0], setting[1]; value != "" {
			if err := analyzer.Flags.Set(key, value); err != nil {
				return nil, fmt.Errorf("setting %s: %w", key, err)
			}
		}
	}
	return plugin{analyzer}, nil
}

// BuildAnalyzers implements [register.LinterPlugin].
func (p plugin) BuildAnalyzers() ([]*analysis.Analyzer, error) {
	return []*analysis.Analyzer{p.analyzer, facts.Analyzer}, nil // only those listed here are in the key of the issues
}

// GetLoadMode implements [register.LinterPlugin].
func (plugin) GetLoadMode() string { return register.LoadModeTypesInfo }
