package driver

import (
	"fmt"
	"go/version"
	"os/exec"
	"runtime"
	"strings"
)

const reinstall = "go install github.com/heddle/heddle/cmd/heddle@latest"

// knownGo returns the newest version of the language that heddle can read, which is that
// of the Go that built it. For a development build it is empty.
func knownGo() string { return language(runtime.Version()) }

func language(toolchain string) string {
	name, _, _ := strings.Cut(strings.TrimSpace(toolchain), " ")
	return version.Lang(name)
}

func isNewer(goVersion string) bool {
	return knownGo() != "" && version.Compare(language(goVersion), knownGo()) > 0
}

// CheckVersion returns an error if some code is in a version of Go, such as go1.40, that heddle does not know.
func CheckVersion(what, goVersion string) error {
	if !isNewer(goVersion) {
		return nil
	}
	return fmt.Errorf("%s needs %s, but this heddle was built with %s and knows no newer Go; with %[2]s installed, run %[4]q",
		what, language(goVersion), knownGo(), reinstall)
}

// withVersionHint explains errors that may come from the standard library of a newer Go.
func withVersionHint(err error) error {
	if installed, failure := exec.Command("go", "env", "GOVERSION").Output(); failure == nil {
		if hint := CheckVersion("the standard library", string(installed)); hint != nil {
			return fmt.Errorf("%w\n%w", err, hint)
		}
	}
	return err
}
