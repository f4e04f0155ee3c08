package directive

import (
	"slices"
	"strings"
	"testing"
)

// samples gives each comment the checks that it silences, the kind of its problem, or "prose".
var samples = map[string]string{
	"//heddle:ignore datarace a reason":                   "datarace",
	"// heddle:ignore\tdatarace: a reason\r":              "datarace",
	"//heddle:ignore lockuse, datarace // a reason":       "datarace lockuse",
	"//heddle:ignore datarace, since it is harmless":      "datarace",
	"//heddle:ignore\u00a0assertion\u00a0理由":              "assertion",
	"/**\n * heddle:ignore reorder\n * on two lines\n */": "reorder",
	"//heddle:prove it is positive":                       "",
	"//heddle:ignore":                                     kindReason,
	"/* heddle:ignore datarace -- */":                     kindReason,
	"//heddle:ignore it is harmless":                      kindUnknown,
	"//heddle:ignore datarace,lockusage a reason":         kindUnknown,
	"//heddle:ignore-next-line datarace a reason":         kindUnknown,
	"//heddle: ignore datarace a reason":                  kindUnknown,
	"//Heddle:Ignore datarace a reason":                   kindUnknown,
	"//hedlde:ignore datarace a reason":                   kindUnknown,
	"//heddle-ignore datarace a reason":                   kindUnknown,
	"//heddle:disable datarace":                           kindUnknown,
	"// heddle:prove":                                     kindUnknown,
	"// heddle ignores this":                              "prose",
	"// heddle: a checker":                                "prose",
	"// handle:ignore errors":                             "prose",
	"//\t//heddle:ignore CHECK quoted in a manual":        "prose",
}

func TestParse(t *testing.T) {
	for comment, want := range samples {
		got := "prose"
		if Resembles(comment) {
			names, wrong := parse(comment, true)
			if got = strings.Join(names, " "); wrong != nil {
				got = wrong.kind
			}
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", comment, got, want)
		}
	}
}

// FuzzParse requires that nothing is both obeyed and reported, and that only real checks are silenced.
func FuzzParse(f *testing.F) {
	for comment := range samples {
		f.Add(comment)
	}
	f.Fuzz(func(t *testing.T, comment string) {
		if !Resembles(comment) {
			return
		}
		names, wrong := parse(comment, false)
		if (len(names) > 0) == (wrong != nil) || slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(checks, name) }) {
			t.Errorf("%q silences %q, with the problem %v", comment, names, wrong)
		}
	})
}
