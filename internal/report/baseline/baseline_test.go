package baseline

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
)

// A project maps file names to their text.
type project map[string]string

// check saves the project in a new place, and reports one race among all the lines
// that mention hits. Those in a function that has called lock(NAME) are guarded.
func (p project) check(t *testing.T, level report.Level) (*report.Report, *excerpt.Files) {
	t.Helper()
	root := t.TempDir()
	var accesses []report.Related
	for _, name := range slices.Sorted(maps.Keys(p)) {
		if err := os.WriteFile(filepath.Join(root, name), []byte(p[name]), 0o600); err != nil {
			t.Fatal(err)
		}
		guard := ""
		for i, line := range strings.Split(p[name], "\n") {
			if _, lock, ok := strings.Cut(line, "lock("); ok || line == "}" {
				guard = strings.TrimSuffix(lock, ");")
			}
			if column := strings.Index(line, "hits") + 1; column > 0 {
				place := report.Place{Position: ir.Position{File: filepath.Join(root, name), Line: i + 1, Column: column}}
				accesses = append(accesses, report.Related{Role: report.RoleAccess, Position: place, Guard: guard})
			}
		}
	}
	race := report.Finding{
		Check: "datarace", Kind: "race", Level: level, Subject: "hits", Message: root,
		Position: accesses[0].Position, Guard: accesses[0].Guard, Related: accesses[1:],
	}
	return &report.Report{Findings: []report.Finding{race}}, excerpt.New(root, "")
}

const (
	add = "void add(void) {\n  hits += 1;\n}\n"
	get = "int get(void) {\n  lock(mu);\n  return hits;\n}\n"
)

func TestWhatIsNew(t *testing.T) {
	edited := func(from, to string) project { return project{"a.c": strings.Replace(add+get, from, to, 1)} }
	before, files := project{"a.c": add + get}.check(t, report.Likely)
	recorded, err := parse("saved", Record(before.Findings, files).encode())
	if err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]struct {
		project
		isNew bool
	}{
		"lines move":                    {project: project{"a.c": "\n\nint n;\n" + get + "\n" + add}},
		"the function is edited":        {project: edited("add(void) {", "add(int n) {\n  log(n);\nagain:")},
		"layout and comments change":    {project: edited("  hits += 1;", "\t/* one */ hits+=1; // more")},
		"line endings change":           {project: project{"a.c": "\ufeff" + strings.ReplaceAll(add+get, "\n", "\r\n")}},
		"the function is renamed":       {project: edited("add", "bump")},
		"the function moves":            {project: project{"a.c": get, "b.c": add}},
		"the file is renamed":           {project: project{"b.c": add + get}},
		"an access goes":                {project: project{"a.c": get}},
		"an access gains a lock":        {project: edited("{", "{ lock(mu);")},
		"an access comes with its lock": {project: project{"a.c": add + get + strings.Replace(get, "get", "peek", 1)}},
		"it comes with another lock":    {project{"a.c": add + get + strings.NewReplacer("get", "peek", "mu", "other").Replace(get)}, true},
		"an access loses its lock":      {edited("  lock(mu);\n", ""), true},
		"another access comes":          {edited("}", "  hits = 0;\n}"), true},
		"the same access comes again":   {edited("}", "  hits += 1;\n}"), true},
		"it comes in another function":  {project{"a.c": add + get + strings.Replace(add, "add", "bump", 1)}, true},
		"it comes in another file":      {project{"a.c": add + get, "b.c": add}, true},
		"it moves to another function":  {project{"a.c": "void add(void) {\n}\n" + strings.Replace(add, "add", "bump", 1) + get}, true},
		"one access replaces another":   {edited("+= 1", "= 0"), true},
	} {
		after, files := test.check(t, report.Confirmed)
		if rest := recorded.Hide(after, files); len(rest.Findings)+rest.Baselined != 1 || (rest.Baselined == 0) != test.isNew {
			t.Errorf("%s: %d findings are shown and %d hidden", name, len(rest.Findings), rest.Baselined)
		}
	}
}

func TestOnlyTheSameFaultIsHidden(t *testing.T) {
	r, files := project{"a.c": add + get}.check(t, report.Likely)
	race := r.Findings[0]
	assertion := report.Finding{Check: "assertion", Kind: "assertion", Subject: "hits", Position: race.Position}
	recorded := Record([]report.Finding{race, assertion}, files)
	otherSubject, otherCheck := race, race
	otherSubject.Subject, otherCheck.Check = "misses", "reorder"
	assertion.Subject, assertion.Related = "hits, misses", race.Related
	race.Related = append(race.Related, report.Related{Role: report.RoleCall})
	if recorded.Hide(&report.Report{Findings: []report.Finding{otherSubject}}, files).Baselined != 1 {
		t.Error("a new name for the subject makes a finding new")
	}
	rest := recorded.Hide(&report.Report{Findings: []report.Finding{race, assertion, otherSubject, otherCheck}}, files)
	if diff := cmp.Diff([]report.Finding{otherSubject, otherCheck}, rest.Findings); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// saved is version 1 of the format, which must always be read, and mean the same.
const saved = `{
  "format": "heddle-baseline",
  "version": 1,
  "entries": [
    {"file":"a.c","function":"add","check":"datarace","kind":"race","subject":"hits","code":"hits += 1;"},
    {"file":"a.c","function":"get","check":"datarace","kind":"race","subject":"hits","code":"return hits;","guard":"mu"}
  ]
}
`

func TestFormatAndFingerprintsAreFixed(t *testing.T) {
	r, files := project{"a.c": get + add}.check(t, report.Likely)
	if diff := cmp.Diff(saved, string(Record(r.Findings, files).encode())); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if diff := cmp.Diff([]string{"4915cfda37401011:1", "4915cfda37401011:2"}, Fingerprints(slices.Repeat(r.Findings, 2), files)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestFunctionNames(t *testing.T) {
	for line, want := range map[string]string{
		"func (c *Cache[K, V]) Get(key K) (V, bool) {":            "Cache.Get",
		"func (Cache) Len() int { return n }":                     "Cache.Len",
		"func Map[T any](f func(T)) {":                            "Map",
		"var handler = wrap(func() {":                             "handler",
		"static void *__attribute__((cold)) worker (void *arg) {": "worker",
		"serve(int port,":                                         "serve",
		"int main(void) { x = 1; }":                               "main",
		"void (*pick(int n))(void)":                               "pick",
		"int declared(void);":                                     "",
		"while (more()) x = 1;":                                   "",
		"if (ready) {":                                            "",
		"if (ready()) {":                                          "",
		"retry: // again (twice)":                                 "",
		"#define MAX(a, b)":                                       "",
		"\tcall()":                                                "",
	} {
		if got := functionBegunBy(line); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

var damaged = map[string]string{
	" \n":       "b:1: the baseline is damaged: it is empty",
	saved[:90]:  "b:5: the baseline is damaged: unexpected end",
	saved + "x": "b:9: the baseline is damaged: invalid character 'x'",
	strings.Replace(saved, "    {", "<<<<<<< HEAD\n    {", 1): "b:5: the baseline is damaged: it has a merge conflict",
	strings.Replace(saved, `"guard"`, `"gaurd"`, 1):           `b:6: the baseline is damaged: an entry has an unknown field "gaurd"`,
	strings.Replace(saved, `"mu"`, "true", 1):                 `b:6: the baseline is damaged: an entry's "guard" cannot be a JSON bool`,
	strings.Replace(saved, "[", "[null,", 1):                  "b:4: the baseline is damaged: an entry lacks",
	strings.Replace(saved, `"kind":"race",`, "", 1):           `b:5: the baseline is damaged: an entry lacks its "kind"`,
	strings.Replace(saved, "entries", "items", 1):             `b:1: the baseline is damaged: it has no list of "entries"`,
	strings.Replace(saved, ": 1,", `: "1",`, 1):               `b:1: the baseline is damaged: its "version"`,
	strings.Replace(saved, ": 1,", ": 2,", 1):                 "b: the baseline has version 2, and this heddle reads up to 1",
	`{"version": 1, "findings": []}`:                          "b: this is not a heddle baseline",
	"[]":                                                      "b: this is not a heddle baseline",
}

func TestDamageIsNamed(t *testing.T) {
	for text, want := range damaged {
		if _, err := parse("b", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzParse requires that what is accepted means the same once it is saved again.
func FuzzParse(f *testing.F) {
	f.Add([]byte(saved))
	f.Add([]byte("\xff\xfe" + strings.Join(strings.Split(saved, ""), "\x00") + "\x00"))
	for _, text := range slices.Sorted(maps.Keys(damaged)) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		first, err := parse("b", raw)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "b:") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		if again, err := parse("b", first.encode()); err != nil || !slices.Equal(first.entries, again.entries) {
			t.Errorf("%v was saved, and read as %v, %v", first, again, err)
		}
	})
}

// FuzzRecord requires that a baseline hides what it was made from, whatever the source.
func FuzzRecord(f *testing.F) {
	f.Add(add + get)
	f.Add("func (\xff) '\\\x00 /* \"\r=======\n`")
	f.Fuzz(func(t *testing.T, source string) {
		r, files := project{"a.c": source + "hits"}.check(t, report.Likely)
		recorded, err := parse("b", Record(r.Findings, files).encode())
		if err != nil || recorded.Hide(r, files).Baselined != 1 {
			t.Errorf("the finding is not hidden: %v", err)
		}
	})
}
