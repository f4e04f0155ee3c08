// Package explain gives the manual's page for a check, as Markdown or as plain text.
//
// A page has a title, a paragraph that sums it up, and sections. Those headed "In Go"
// and "In C" each hold a bad and a good example, with the command that checks them.
// What follows a horizontal rule is for look-up, and is left to the manual.
package explain

import (
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/docs/checks"
)

// Home is the project's address.
const Home = "https://github.com/heddle/heddle"

// Checks lists the checks that have a page.
var Checks = []string{"datarace", "lockuse", "blocking", "assertion", "reorder", "directive"}

// A Page explains one check.
type Page struct{ check, source string }

// Find returns a check's page.
func Find(check string) (Page, bool) {
	source, err := checks.Pages.ReadFile(check + ".md")
	introduction, _, _ := strings.Cut(strings.ReplaceAll(string(source), "\r\n", "\n"), "\n---\n")
	return Page{check, introduction}, err == nil && slices.Contains(Checks, check)
}

// URL returns where the page can be read.
func (p Page) URL() string { return Home + "/blob/main/docs/checks/" + p.check + ".md" }

func (p Page) paragraph(n int) string { return strings.Split(p.source, "\n\n")[n] }

// Title returns what the check finds, in a few words.
func (p Page) Title() string {
	title := strings.TrimPrefix(p.paragraph(0), "# "+p.check+": ")
	return strings.ToUpper(title[:1]) + title[1:]
}

// Summary returns the page's first paragraph, on one line.
func (p Page) Summary() string { return strings.ReplaceAll(p.paragraph(1), "\n", " ") }

var manualLink = regexp.MustCompile(`\[([^\]]+)\]\(\.\./([^)]+)\)`)

// Markdown returns the page with links that work from anywhere.
func (p Page) Markdown() string {
	return manualLink.ReplaceAllString(p.source, "[$1]("+Home+"/blob/main/docs/$2)")
}

// Text returns the page for a terminal, with the examples of one language, or of all for "".
func (p Page) Text(language string) string {
	var text strings.Builder
	inCode, skipping := false, false
	for line := range strings.Lines(p.source) {
		if !inCode && strings.HasPrefix(line, "## ") {
			about, isExample := strings.CutPrefix(strings.TrimSpace(line), "## In ")
			skipping = isExample && language != "" && about != language
		}
		switch {
		case skipping:
		case strings.HasPrefix(line, "```"):
			inCode = !inCode
		case inCode && line != "\n":
			text.WriteString("    " + strings.ReplaceAll(line, "\t", "    "))
		case strings.HasPrefix(line, "#"):
			heading := strings.TrimSpace(strings.TrimLeft(line, "#"))
			text.WriteString(heading + "\n" + strings.Repeat("-", len(heading)) + "\n")
		default:
			text.WriteString(strings.ReplaceAll(manualLink.ReplaceAllString(line, "$1: "+Home+"/blob/main/docs/$2"), "`", ""))
		}
	}
	return text.String()
}
