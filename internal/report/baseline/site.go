package baseline

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
)

// What this file computes is saved in users' baselines: to change it is to change the format's version.

const (
	maxCode = 200    // how many characters of a line count
	outside = ".../" // stands for the folder of a file that is not in the project
)

// An entry describes one source line that takes part in a finding, by nothing that an
// edit elsewhere would change.
type entry struct {
	File     string `json:"file"`
	Function string `json:"function"`
	Check    string `json:"check"`
	Kind     string `json:"kind"`
	Subject  string `json:"subject"`
	Code     string `json:"code"`
	Guard    string `json:"guard,omitempty"`
}

func compareEntries(a, b entry) int {
	return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Function, b.Function), cmp.Compare(a.Check, b.Check),
		cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Code, b.Code),
		cmp.Compare(a.Guard, b.Guard))
}

// key returns what must be equal for two entries to match.
func (e entry) key() entry {
	e.Code, e.Guard = strings.ReplaceAll(e.Code, " ", ""), ""
	return e
}

// A site is a line's part in the findings about one subject.
type site struct {
	file                 string
	line                 int
	check, kind, subject string
}

// siteOf leaves out an assertion's subject, which is only what the analysis thinks it depends on.
func siteOf(f *report.Finding, place report.Place) site {
	s := site{file: place.File, line: place.Line, check: f.Check, kind: f.Kind}
	if !isAssertion(f) {
		s.subject = f.Subject
	}
	return s
}

func isAssertion(f *report.Finding) bool { return f.Check == report.CheckAssertion }

// takesPart leaves out the accesses that an assertion depends on, which are not at fault.
func takesPart(f *report.Finding, related report.Related) bool {
	return !isAssertion(f) && related.Role.TakesPart()
}

// describeAll returns an entry for each site of the findings.
func describeAll(findings []report.Finding, files *excerpt.Files) map[site]entry {
	entries := map[site]entry{}
	add := func(s site, guard string) {
		e, known := entries[s]
		if !known {
			e = describe(s, files)
			e.Guard = guard
		}
		e.Guard = min(e.Guard, guard) // none, if any access of the line has none
		entries[s] = e
	}
	for _, f := range findings {
		add(siteOf(&f, f.Position), f.Guard)
		for _, related := range f.Related {
			if takesPart(&f, related) {
				add(siteOf(&f, related.Position), related.Guard)
			}
		}
	}
	return entries
}

func describe(s site, files *excerpt.Files) entry {
	e := entry{Check: s.check, Kind: s.kind, Subject: s.subject}
	var ok bool
	if e.File, ok = files.InProject(s.file); !ok {
		e.File = outside + filepath.Base(s.file)
	}
	if line, ok := files.Line(s.file, s.line); ok {
		e.Function, e.Code = enclosingFunction(files.Lines(s.file)[:s.line]), code(line)
	}
	return e
}

// Fingerprints identifies each finding within its file, by the same traits as a baseline.
// Findings that share them are numbered in order.
func Fingerprints(findings []report.Finding, files *excerpt.Files) []string {
	prints, seen := make([]string, len(findings)), map[entry]int{}
	for i, f := range findings {
		key := describe(siteOf(&f, f.Position), files).key()
		seen[key]++
		sum := sha256.Sum256([]byte(strings.Join([]string{key.Function, key.Check, key.Kind, key.Subject, key.Code}, "\x00")))
		prints[i] = fmt.Sprintf("%x:%d", sum[:8], seen[key])
	}
	return prints
}

// code returns as much of a line as counts.
func code(line string) string {
	runes := []rune(excerpt.Code(line))
	return string(runes[:min(len(runes), maxCode)])
}

// enclosingFunction names the last function that the lines begin. Like git's hunk headers,
// it relies on a definition starting in the first column.
func enclosingFunction(lines []string) string {
	for _, line := range slices.Backward(lines) {
		if name := functionBegunBy(line); name != "" {
			return name
		}
	}
	return ""
}

const namePattern = `[\pL_][\pL\pN_]*`

var (
	method   = regexp.MustCompile(`^func ?\((?:` + namePattern + ` )?\*?(` + namePattern + `)(?:\[.*?\])?\) ?(` + namePattern + `)\(`)
	goOther  = regexp.MustCompile(`^(?:func|var) (` + namePattern + `)`)
	function = regexp.MustCompile(`(` + namePattern + `) ?\(`)
	// statement matches the start of a line in a body that is not indented.
	statement = regexp.MustCompile(`^(if|else|for|do|while|switch|case|return)\b`)
	// notNames can stand before a parenthesis in a signature.
	notNames = []string{"func", "void", "int", "__attribute__", "__declspec"}
)

func functionBegunBy(line string) string {
	if line == "" || strings.ContainsRune(" \t#*/{}", rune(line[0])) {
		return ""
	}
	line = code(line)
	if match := method.FindStringSubmatch(line); match != nil {
		return match[1] + "." + match[2]
	}
	if match := goOther.FindStringSubmatch(line); match != nil {
		return match[1]
	}
	head, _, _ := strings.Cut(line, "{")
	if strings.ContainsAny(head, ";=") || statement.MatchString(head) {
		return ""
	}
	for _, match := range function.FindAllStringSubmatch(head, -1) {
		if !slices.Contains(notNames, match[1]) {
			return match[1]
		}
	}
	return ""
}
