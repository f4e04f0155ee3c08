package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
)

// Format is a way to write a report.
type Format string

// The formats.
const (
	Text  Format = "text"
	JSON  Format = "json"
	SARIF Format = "sarif"
	HTML  Format = "html"
)

var formats = []Format{Text, JSON, SARIF, HTML}

// Settings holds the values of the flags that both commands take.
type Settings struct {
	Checks  []string
	Level   report.Level
	Models  []string // nil for the language's default
	Format  Format
	Timeout time.Duration // 0 for none
	Explore bool

	Interference check.Interference
}

// NewSettings returns the defaults, of which only the level depends on the language.
func NewSettings(level report.Level) *Settings {
	usual := slices.DeleteFunc(slices.Clone(check.Names), func(name string) bool { return name == check.Reorder })
	return &Settings{Checks: usual, Level: level, Format: Text, Explore: true, Interference: check.Feasible}
}

// RegisterAnalysis defines the flags that also apply under go vet, where vet's own
// flags choose the checks and the format. Each rejects a wrong value as it is set.
func (s *Settings) RegisterAnalysis(flags *flag.FlagSet) {
	flags.Var(oneOf[report.Level]{&s.Level, report.Levels}, "level", "the lowest `confidence` shown: "+join(report.Levels, ", "))
	flags.Var(someOf{&s.Models, report.ModelOrder}, "model", "comma-separated memory `models` for assertion and reorder: "+join(report.ModelOrder, ", ")+
		" (default: those of processors, and for Go also go)")
	flags.Var(oneOf[check.Interference]{&s.Interference, check.Interferences}, "interference",
		"the `method` by which a proof tells other threads' stores apart: "+join(check.Interferences, ", "))
	flags.Var((*timeout)(&s.Timeout), "timeout", "stop after this `duration`, and list what is undecided as incomplete")
	flags.BoolVar(&s.Explore, "explore", s.Explore, "run the program in an interpreter, to find witnesses and proofs")
}

// RegisterChecks defines the flag that chooses the checks.
func (s *Settings) RegisterChecks(flags *flag.FlagSet) {
	flags.Var(someOf{&s.Checks, check.Names}, "checks", "comma-separated `checks` to run: "+join(check.Names, ", "))
}

// Options returns what the flags ask of the checks.
func (s *Settings) Options() check.Options {
	return check.Options{Checks: s.Checks, Level: s.Level, Models: s.Models, Explore: s.Explore, Interference: s.Interference}
}

// Context returns a context that ends when the timeout, counted from now, is over.
func (s *Settings) Context(parent context.Context) (context.Context, context.CancelFunc) {
	if s.Timeout == 0 {
		return context.WithCancel(parent)
	}
	return context.WithTimeout(parent, s.Timeout)
}

// oneOf is a flag that takes one of a few words.
type oneOf[T ~string] struct {
	value   *T
	allowed []T
}

func (f oneOf[T]) String() string {
	if f.value == nil {
		return ""
	}
	return string(*f.value)
}

func (f oneOf[T]) Set(text string) error {
	if !slices.Contains(f.allowed, T(text)) {
		return unsupported(text, f.allowed)
	}
	*f.value = T(text)
	return nil
}

// someOf is a flag that takes a list of words, whose order and repeats do not matter.
type someOf struct {
	value   *[]string
	allowed []string
}

func (f someOf) String() string {
	if f.value == nil {
		return ""
	}
	return join(*f.value, ",")
}

func (f someOf) Set(text string) error {
	given := strings.Split(text, ",")
	for i, word := range given {
		if given[i] = strings.TrimSpace(word); !slices.Contains(f.allowed, given[i]) {
			return unsupported(given[i], f.allowed)
		}
	}
	*f.value = slices.DeleteFunc(slices.Clone(f.allowed), func(word string) bool { return !slices.Contains(given, word) })
	return nil
}

func unsupported[T ~string](word string, allowed []T) error {
	return fmt.Errorf("%q is not supported; choose from: %s", word, join(allowed, ", "))
}

func join[T ~string](words []T, separator string) string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = string(word)
	}
	return strings.Join(texts, separator)
}

// timeout is a flag that takes a duration that is not negative.
type timeout time.Duration

func (t *timeout) String() string { return time.Duration(*t).String() }

func (t *timeout) Set(text string) error {
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 {
		return errors.New("want a duration such as 30s or 2m, or 0 for none")
	}
	*t = timeout(duration)
	return nil
}
