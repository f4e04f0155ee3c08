//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantFiles compares the current folder with a map from name to contents.
func wantFiles(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(entry.Name())
		must(t, err)
		got[entry.Name()] = string(data)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestKeepsPermissionsAndLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("script", []byte("old"), 0o700))
	must(t, os.Symlink("script", "link"))
	must(t, os.Symlink("absent", "dangling"))
	for _, name := range []string{"link", "dangling", "fresh"} {
		must(t, Write(name, []byte("new "+name)))
	}
	wantFiles(t, map[string]string{
		"script": "new link", "link": "new link", "absent": "new dangling", "dangling": "new dangling", "fresh": "new fresh",
	})
	info, err := os.Stat("script")
	must(t, err)
	if info.Mode() != fs.FileMode(0o700) {
		t.Errorf("the mode is %v", info.Mode())
	}
}

func TestAFailedWriteChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("kept", []byte("old"), 0o600))
	must(t, os.WriteFile("locked", []byte("old"), 0o400))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	defer func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
	for name, want := range map[string]string{
		"kept": "file too large", "locked": "the file is read-only", "no/folder": "no such file", ".": "is a directory",
	} {
		if err := Write(name, make([]byte, 2<<20)); err == nil || !strings.HasPrefix(err.Error(), "writing "+name+": "+want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
	wantFiles(t, map[string]string{"kept": "old", "locked": "old"})
}
