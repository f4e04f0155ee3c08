package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/heddle/heddle/internal/report/explain"
)

// version is set by the linker in a release.
var version string

// Version returns the release's version, or else the one that the go command recorded.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version, "(devel)")
	}
	return cmp.Or(version, "(devel)")
}

// Answer ends a run that only prints a text.
func (c *Command) Answer(text string) int {
	if _, err := io.WriteString(c.stdout, text); err != nil {
		return c.Fail(err)
	}
	return ExitClean
}

func (c *Command) version() int {
	return c.Answer(fmt.Sprintf("%s %s, built with %s for %s/%s\n", c.Flags.Name(), Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH))
}

// Help ends a run that asks for the usage.
func (c *Command) Help() int {
	var flags strings.Builder
	c.Flags.SetOutput(&flags)
	c.Flags.PrintDefaults()
	return c.Answer(c.usage + "\n\nFlags:\n" + flags.String())
}

// explain prints a check's page, with the examples in the command's own language.
func (c *Command) explain(args []string) int {
	if len(args) > 1 {
		return c.Misuse(errors.New("explain takes the name of one check"))
	}
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		list := fmt.Sprintf("Run '%s explain CHECK' for one of these:\n\n", c.Flags.Name())
		for _, check := range explain.Checks {
			page, _ := explain.Find(check)
			list += fmt.Sprintf("  %-11s%s\n", check, page.Title())
		}
		return c.Answer(list)
	}
	page, ok := explain.Find(args[0])
	if !ok {
		return c.Misuse(fmt.Errorf("there is no check %q; choose from: %s", args[0], join(explain.Checks, ", ")))
	}
	if strings.HasPrefix(c.Flags.Name(), "heddle-c") {
		return c.Answer(page.Text("C"))
	}
	return c.Answer(page.Text("Go"))
}
