package render

import (
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func findBrowser(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("Chromium is not installed")
	return ""
}

// browse opens testdata/probe.html, which uses the report in a frame as a reader would, and returns what it saw.
func browse(t *testing.T, report string) map[string]string {
	t.Helper()
	browser, folder := findBrowser(t), t.TempDir()
	for name, text := range map[string]string{"report.html": report, "probe.html": readFile(t, "probe.html")} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	probe := url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(folder, "probe.html"))}
	command := exec.CommandContext(t.Context(), browser, "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run",
		"--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--allow-file-access-from-files", "--user-data-dir="+filepath.Join(folder, "profile"), "--dump-dom", probe.String())
	var messages strings.Builder
	command.Stderr = &messages
	dom, err := command.Output()
	result := regexp.MustCompile(`<output>(.*)</output>`).FindSubmatch(dom)
	var seen map[string]string
	if err != nil || result == nil || json.Unmarshal([]byte(html.UnescapeString(string(result[1]))), &seen) != nil {
		t.Fatalf("%s: %v\n%s\n%s", browser, err, dom, &messages)
	}
	return seen
}

func TestHTMLInABrowser(t *testing.T) {
	got := browse(t, written(t, document(t, sample(), readFile(t, "buffer.c")).WriteHTML))
	want := map[string]string{
		"at first":         "assertion datarace reorder",
		"without likely":   "assertion reorder",
		"without reorder":  "assertion",
		"searched":         "datarace",
		"searched in vain": "No finding matches the filter.",
		"folded":           "0 open",
		"accesses":         "y y, side by side",
		"source":           `return y ? arg : 0; /* </script><img src=x onerror="document.title='run'"> */`,
		"message":          "assertion on <b>{x}</b> fails",
		"foreign elements": "0",
		"lanes":            "left #1,right #2,right #2,left #1,right #2",
		"cycle":            "write to y,read of x,write to x,read of y; 2 columns, 4 edges, 2 delays",
		"assertions":       "sc proved,tso violated,pso violated,go unknown",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestHTMLLoadsNothing(t *testing.T) {
	page := written(t, document(t, sample(), "").WriteHTML)
	if reference := regexp.MustCompile(`\b(src|href)="[^#]|url\([^#]|@import`).FindString(page); reference != "" {
		t.Errorf("the page has %s", reference)
	}
	if !strings.Contains(html.UnescapeString(page), "default-src 'none'") {
		t.Error("the page has no content security policy")
	}
}
