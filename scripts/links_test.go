package scripts

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock    = regexp.MustCompile("(?ms)^```.*?^```")
	relativeLink = regexp.MustCompile(`\]\(([^):#\s]*)(?:#([^)]*))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation  = regexp.MustCompile(`[^\w -]`)
)

// TestManualsLinks requires that each relative link leads to a file, and to a heading if it
// names one, and that the README lists every page.
func TestManualsLinks(t *testing.T) {
	readme := filepath.Join(root, "README.md")
	unlisted, _ := filepath.Glob(filepath.Join(root, "docs", "*", "*.md"))
	ungrouped, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	unlisted = append(unlisted, ungrouped...)
	if len(unlisted) == 0 {
		t.Fatal("the manual has no pages")
	}
	for _, page := range slices.Concat(unlisted, []string{readme, filepath.Join(root, "CHANGELOG.md")}) {
		for _, link := range relativeLink.FindAllStringSubmatch(prose(t, page), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is not there", page, link[1])
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s links to #%s, which is no heading of %s", page, anchor, target)
			}
			if page == readme {
				unlisted = slices.DeleteFunc(unlisted, func(p string) bool { return p == target })
			}
		}
	}
	if len(unlisted) > 0 {
		t.Errorf("the README does not list %s", unlisted)
	}
}

func prose(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	return codeBlock.ReplaceAllString(string(text), "")
}

// anchors names a page's headings as GitHub does.
func anchors(t *testing.T, page string) (names []string) {
	t.Helper()
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}
