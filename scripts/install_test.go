// Package scripts tests how heddle reaches its users: installing it, its releases and its README.
package scripts

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const (
	module = "github.com/heddle/heddle"
	root   = ".."
)

// isThorough reports whether to run the tests that compile all of heddle anew.
func isThorough() bool { return os.Getenv("HEDDLE_THOROUGH") != "" }

func run(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), name, args...)
	command.Dir, command.Env = dir, append(os.Environ(), env...)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return strings.TrimSpace(string(out))
}

// TestInstallFromGit has the go command fetch the last commit by the module's path, from a local
// repository that stands in for the remote. That fails on any file that a module cannot hold.
func TestInstallFromGit(t *testing.T) {
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		t.Skip("this is not a git checkout")
	}
	work := t.TempDir()
	remote, bin := filepath.Join(work, "remote"), filepath.Join(work, "bin")
	run(t, root, nil, "git", "clone", "--quiet", "--bare", ".", remote)
	run(t, remote, nil, "git", "tag", "--force", "v0.999.0", run(t, root, nil, "git", "rev-parse", "HEAD"))
	run(t, root, nil, "go", "mod", "download")
	downloads := filepath.Join(run(t, root, nil, "go", "env", "GOMODCACHE"), "cache", "download")
	env := []string{
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url." + fileURL(remote) + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GOPROXY=" + fileURL(downloads), "GONOPROXY=" + module, "GOSUMDB=off", "GOTOOLCHAIN=local",
		"GOMODCACHE=" + filepath.Join(work, "modules"), "GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0", "GOBIN=" + bin,
	}
	commands := []string{module + "/cmd/heddle@latest", module + "/cmd_c/heddle-c@latest"}
	if !isThorough() {
		if plan := run(t, work, env, "go", append([]string{"install", "-n"}, commands...)...); !strings.Contains(plan, "heddle@v0.999.0") {
			t.Errorf("go install would not build the tag:\n%s", plan)
		}
		return
	}
	run(t, work, env, "go", append([]string{"install"}, commands...)...)
	requireVersion(t, bin, "v0.999.0")
}

func fileURL(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }

func requireVersion(t *testing.T, folder, version string) {
	t.Helper()
	for _, name := range []string{"heddle", "heddle-c"} {
		if got := run(t, folder, nil, filepath.Join(folder, name), "-version"); !strings.Contains(got, version) {
			t.Errorf("%s -version says %q, want %s", name, got, version)
		}
	}
}

func TestRelease(t *testing.T) {
	if !isThorough() || runtime.GOOS != "linux" {
		t.Skip("set HEDDLE_THOROUGH, on Linux")
	}
	dist := t.TempDir()
	run(t, root, nil, "scripts/release", "v1.2.3", dist, "linux/"+runtime.GOARCH)
	run(t, dist, nil, "sha256sum", "--check", "heddle_1.2.3_checksums.txt")
	name := "heddle_1.2.3_linux_" + runtime.GOARCH
	run(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	requireVersion(t, filepath.Join(dist, name), "v1.2.3")
}
