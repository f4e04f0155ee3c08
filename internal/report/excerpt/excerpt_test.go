package excerpt

import (
	"os"
	"path/filepath"
	"testing"
)

func TestPathsStartAtTheProjectsRoot(t *testing.T) {
	top := t.TempDir()
	for _, folder := range []string{"repo/.git", "repo/api/go.mod", "module/go.mod", "module/sub", "bare/sub"} {
		if err := os.MkdirAll(filepath.Join(top, folder), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if _, inCheckout := enclosing(top, ".git"); inCheckout {
		t.Skip("the temporary folder is in a checkout")
	}
	for _, test := range []struct{ workDir, file, want string }{
		{"repo/api", "a.go", "api/a.go"},
		{"module/sub", "../a.go", "a.go"},
		{"bare", "../repo/api/a.c", "api/a.c"},
		{"bare", "sub/a.c", "sub/a.c"},
		{"repo", "../bare/a.c", ""},
	} {
		workDir, _ := filepath.EvalSymlinks(filepath.Join(top, test.workDir))
		if got, ok := New(workDir, test.file).InProject(test.file); got != test.want || ok != (got != "") {
			t.Errorf("%s from %s: got %q, want %q", test.file, test.workDir, got, test.want)
		}
	}
}

func TestCodeLeavesOutCommentsOnly(t *testing.T) {
	for line, want := range map[string]string{
		"\tx  = /* a */ 1 // b":       "x = 1",
		`get("http://a", '"') // "b"`: `get("http://a", '"')`,
		`put("\"/*", n) /* open`:      `put("\"/*", n)`,
	} {
		if got := Code(line); got != want {
			t.Errorf("%s: got %s", line, got)
		}
	}
}
