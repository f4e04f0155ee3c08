// Package directive obeys the comments by which a user silences findings:
//
//	//heddle:ignore CHECK[,CHECK] REASON
//
// A front end finds the comments and the lines that each governs. All else is the same
// for every language: what is silenced, and which directives are wrong or of no use.
package directive

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/heddle/heddle/internal/report"
)

// Name is the check of the findings about directives.
const Name = "directive"

// The kinds of those findings.
const (
	kindUnknown = "unknown"
	kindReason  = "reason"
	kindUnused  = "unused"
)

const (
	ignore = "heddle:ignore"
	prove  = "heddle:prove"
)

// checks are those that can be ignored.
var checks = report.Checks

// A Comment is one that [Resembles] a directive.
type Comment struct {
	Text        string // with its delimiters
	Place       report.Place
	First, Last int // the lines of its file that it governs
	// Shared means that it may be of use to a run on other code, so it is never unused.
	Shared bool
}

var head = regexp.MustCompile(`^([A-Za-z]{5,7})(\s*[-:_.]\s*|\s+)([A-Za-z][\w-]*)`)

// Resembles reports whether a comment is a directive, or was probably meant as one.
func Resembles(comment string) bool {
	match := head.FindStringSubmatch(body(comment))
	if match == nil {
		return false
	}
	tool, separator, verb := strings.ToLower(match[1]), match[2], strings.ToLower(match[3])
	switch {
	case tool == "heddle" && separator == ":":
		return true
	case separator == ":":
		return distance(tool, "heddle") <= 1 && min(distance(verb, "ignore"), distance(verb, "prove")) <= 1
	}
	return tool == "heddle" && (verb == "ignore" || verb == "prove")
}

func body(comment string) string {
	if inside, ok := strings.CutPrefix(comment, "/*"); ok {
		return strings.TrimSpace(strings.TrimLeft(strings.TrimSuffix(inside, "*/"), "* \t\r\n"))
	}
	return strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(comment, "//"), "/"))
}

// A problem is what is wrong with a directive.
type problem struct{ kind, message string }

var spacedComma = regexp.MustCompile(`\s*,\s*(` + strings.Join(checks, "|") + `)\b`)

// parse returns the checks that a comment silences. A directive with a problem silences none.
func parse(comment string, canProve bool) ([]string, *problem) {
	words := strings.Fields(spacedComma.ReplaceAllString(body(comment), ",$1"))
	switch {
	case len(words) == 0:
		return nil, nil
	case words[0] == prove && !canProve:
		return nil, &problem{kindUnknown, prove + " is for Go; use assert"}
	case words[0] == prove && strings.HasPrefix(comment, "//"+prove):
		return nil, nil
	case words[0] != ignore:
		return nil, misspelt(head.FindString(body(comment)), words[0])
	case len(words) == 1:
		return nil, &problem{kindReason, fmt.Sprintf("%s needs a check and a reason; the checks are %s", ignore, strings.Join(checks, ", "))}
	}
	names := strings.Split(strings.TrimRight(words[1], ",:"), ",")
	for _, name := range names {
		if !slices.Contains(checks, name) {
			return nil, unknownCheck(name)
		}
	}
	if !strings.ContainsFunc(strings.Join(words[2:], ""), func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		return nil, &problem{kindReason, fmt.Sprintf("%s %s needs a reason: say why the finding does not matter", ignore, strings.Join(names, ","))}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

func misspelt(start, firstWord string) *problem {
	if len(firstWord) > len(start) {
		start = firstWord
	}
	advice := ignore + " CHECK REASON"
	if lower := strings.ToLower(start); distance(lower, prove) <= 3 && distance(lower, prove) < distance(lower, ignore) {
		advice = prove
	}
	return &problem{kindUnknown, fmt.Sprintf("%q is not a directive as written; did you mean //%s?", start, advice)}
}

func unknownCheck(name string) *problem {
	advice := "the checks are " + strings.Join(checks, ", ")
	if i := slices.IndexFunc(checks, func(known string) bool { return distance(strings.ToLower(name), known) <= 2 }); i >= 0 {
		advice = "did you mean " + checks[i] + "?"
	}
	return &problem{kindUnknown, fmt.Sprintf("%s names no check %q; %s", ignore, name, advice)}
}

// distance counts the insertions, deletions, changes and swaps that turn a word into a short one.
func distance(word, short string) int {
	var older, old []int
	row := make([]int, len(short)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(word) {
		older, old, row = old, row, make([]int, len(short)+1)
		row[0] = i + 1
		for j := range len(short) {
			row[j+1] = min(old[j+1], row[j], old[j]) + 1
			if word[i] == short[j] {
				row[j+1] = old[j]
			} else if i > 0 && j > 0 && word[i] == short[j-1] && word[i-1] == short[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(short)]
}
