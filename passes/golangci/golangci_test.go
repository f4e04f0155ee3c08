package golangci

import (
	"flag"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"
)

func build(t *testing.T, raw map[string]any) (*analysis.Analyzer, error) {
	t.Helper()
	constructor, err := register.GetPlugin("heddle")
	if err != nil {
		t.Fatal(err)
	}
	p, err := constructor(raw)
	if err != nil {
		return nil, err
	}
	analyzers, err := p.BuildAnalyzers()
	if err != nil || analysis.Validate(analyzers) != nil {
		t.Fatal(err, analysis.Validate(analyzers))
	}
	return analyzers[0], nil
}

func TestEveryFlagIsASetting(t *testing.T) {
	analyzer, _ := build(t, nil)
	analyzer.Flags.VisitAll(func(f *flag.Flag) {
		if !slices.ContainsFunc(settings{}.flags(), func(setting [2]string) bool { return setting[0] == f.Name }) {
			t.Errorf("no setting for -%s", f.Name)
		}
	})
}

func TestPluginsShareNoSettings(t *testing.T) {
	changed, err := build(t, map[string]any{"level": "possible", "model": []string{"tso", "sc"}, "checks": "lockuse", "explore": false})
	if err != nil {
		t.Fatal(err)
	}
	plain, _ := build(t, nil)
	for name, want := range map[string][2]string{
		"level": {"possible", "likely"}, "model": {"sc,tso", ""}, "checks": {"lockuse", "datarace,lockuse,blocking,assertion"}, "explore": {"false", "true"},
	} {
		if got := [2]string{changed.Flags.Lookup(name).Value.String(), plain.Flags.Lookup(name).Value.String()}; got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	for key, value := range map[string]any{"levle": "likely", "level": "sure", "explore": "yes", "timeout": "soon", "checks": []int{1}} {
		if _, err := build(t, map[string]any{key: value}); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: %v gives the error %v", key, value, err)
		}
	}
}

func TestEachReleaseHasItsOwnCacheKeys(t *testing.T) {
	release := func(version string) string {
		return stamp(&debug.BuildInfo{Deps: []*debug.Module{{Path: "example.com/heddle", Version: version}}})
	}
	if release("v1.0.0") == release("v1.0.1") {
		t.Error("two releases have one stamp")
	}
	own, _ := debug.ReadBuildInfo()
	main, _ := build(t, nil)
	listed, _ := plugin{main}.BuildAnalyzers()
	isStamped := func(a *analysis.Analyzer) bool { return strings.HasSuffix(a.Name, stamp(own)) }
	if !slices.ContainsFunc(listed, isStamped) {
		t.Error("the key of the issues has no stamp")
	}
	for _, required := range main.Requires {
		if len(required.FactTypes) > 0 && !isStamped(required) {
			t.Errorf("the key of the facts of %s has no stamp", required.Name)
		}
	}
}
