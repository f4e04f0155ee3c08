package client

import (
	"fmt"
	"go/format"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	standins "github.com/heddle/heddle/passes/internal/source"
)

// A Test is a finished client.
type Test struct {
	progress
	library *Library
	// Apart says that a change gave each call an object of its own.
	Apart bool
}

// Text tells one client from another.
func (t *Test) Text() string {
	return t.withFakes(fmt.Sprintf("%s\n\n%v", strings.Join(t.statements, "\n"), t.calls))
}

// SetUp tells one set-up from another, up to each statement that the explorer runs.
func (t *Test) SetUp() (texts []string) {
	for i, statement := range t.statements {
		if statement != pause {
			texts = append(texts, t.withFakes(strings.Join(t.statements[:i+1], "\n")))
		}
	}
	return texts
}

func (t *Test) withFakes(text string) string {
	for _, f := range slices.Backward(t.fakes) { // each comes after those that it returns
		if strings.Contains(text, f.name) {
			text += "\n" + f.declaration
		}
	}
	return text
}

// Outline tells what the client does, with the goroutines as go statements and no checks of errors.
func (t *Test) Outline() string {
	lines := slices.DeleteFunc(slices.Clone(t.statements), func(s string) bool { return strings.HasPrefix(s, "if ") || s == pause })
	if t.preamble != "" {
		lines = append(lines, "handler := what main serves")
	}
	for _, call := range t.calls {
		switch {
		case call.repeats:
			lines = append(lines, "go func() { for range 2 { "+call.text+" } }()")
		case strings.Contains(call.text, " := "):
			lines = append(lines, "go "+call.literal()+"()")
		default:
			lines = append(lines, "go "+call.text)
		}
	}
	return strings.NewReplacer("For"+testName, "", slowly+"; ", "").Replace(strings.Join(lines, "\n"))
}

// Changes lists those that would give another client.
func (t *Test) Changes() []ir.Change { return t.offers }

// MayLeave reports whether the test may come to use the network or a file.
func (t *Test) MayLeave() bool { return t.library.mayLeave(t.used...) }

// The lines that only go test runs. The race detector needs two accesses to be unordered, not to
// be simultaneous, and a sleep orders nothing. So the calls take turns to go first, by a margin
// that varies. The test waits for no call, and not long for the rounds, whose set-up an earlier
// round's calls may have blocked. So it always ends.
const (
	parameter   = "(t *testing.T) {"
	deadline    = "end, done := time.Now().Add(2*time.Second), make(chan bool)"
	aside       = "go func() { // in case a round blocks"
	finish      = "defer close(done)"
	rounds      = "for round := 0; round < 12 || time.Now().Before(end); round++ {"
	await       = "\t}()\n\tselect {\n\tcase <-done:\n\tcase <-time.After(10 * time.Second):\n\t}" // as gofmt has it
	repeat      = "for n := 0; n < 1000 && time.Now().Before(end); n++ {"
	fatal       = "t.Error(err)"
	checkError  = "if err != nil {\n" + fatal + "\nreturn\n}"
	missing     = `t.Error("the set-up failed")`
	checkNil    = "if %s == nil {\n" + missing + "\nreturn\n}"
	noArguments = "os.Args = os.Args[:1]"
	tempDir     = "dir"
	makeTempDir = tempDir + " := t.TempDir()"
	fewRounds   = "for round := 0; round < 12 || round < 60 && time.Now().Before(end); round++ {" // since none closes its files
	settle      = "time.Sleep(100 * time.Millisecond) // before the folders are removed"
	pause       = "time.Sleep(time.Millisecond)"
	stagger     = "time.Sleep(time.Duration(round%3) * time.Millisecond)"
	startAll    = "for i := range calls {\ngo calls[(round+i)%len(calls)]()"
)

// testImports has the packages that those lines need. The last is only for a command.
var testImports = []string{"testing", "time", "os"}

// oneRound turns the test into what the explorer runs. It keeps each line in its place, and needs
// neither testing nor time, of which go vet knows nothing unless the library imports them.
var oneRound = strings.NewReplacer(
	parameter+"\n", "() {\n",
	deadline+"\n", "\n",
	aside+"\n", "\n",
	finish+"\n", "\n",
	await+"\n", "",
	repeat+"\n", "for n := 0; n < 2; n++ {\n",
	rounds+"\n", "for round := 0; round < 1; round++ {\n",
	fatal+"\n", "panic(err)\n",
	missing+"\n", "panic(0)\n",
	pause+"\n", "\n",
	makeTempDir+"\n", tempDir+" := "+strconv.Quote(standins.TempDir)+"\n",
	fewRounds+"\n", "for round := 0; round < 1; round++ {\n",
	settle+"\n", "\n",
	noArguments+"\n", "\n",
	stagger+"\n", "\n",
	unlessHurried+"\n", "{\n",
	slowly+";", "",
	slowly, "",
)

// source writes the test's file.
func (t *Test) source(name string, claim ir.Claim) (string, error) {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	if t.library.isCommand() {
		line("package main\n")
	} else {
		line("package %s_test\n", t.library.pkg.Name())
	}
	line("import (\n%s\n)\n", t.importSpecs(claim))
	line("// Under go test -race, this shows %s.", strings.Trim(strconv.QuoteToGraphic(claim.Text), `"`))
	line("func %s%s%s\n%s\n%s\n%s", report.ReproducerPrefix, testName, parameter, deadline, aside, finish)
	loop, last := rounds, "}"
	if slices.Contains(t.statements, makeTempDir) {
		loop, last = fewRounds, "}\n"+settle
	}
	line("%s", strings.TrimSpace(t.preamble+"\n"+loop))
	for _, statement := range t.statements {
		line("%s", statement)
	}
	delay := stagger
	if claim.IsHang {
		delay = unlessHurried + "\n" + stagger + "\n}"
	}
	if claim.Waits != nil && len(t.calls) > 0 {
		line("%s", delay)
	}
	switch len(t.calls) {
	case 0:
		line("%s", pause)
	case 1:
		line("go %s()\n%s", t.calls[0].literal(), delay)
	default:
		line("calls := []func(){")
		for _, call := range t.calls {
			line("%s,", call.literal())
		}
		line("}\n%s\n%s\n}", startAll, delay)
	}
	if line("%s\n%s", last, await); claim.Waits != nil {
		line("%s", waiterCheck(claim))
	}
	line("}\n\n%s", t.helper)
	for _, f := range t.fakes {
		line("\n%s", f.declaration)
	}
	formatted, err := format.Source([]byte(strings.ReplaceAll(text.String(), testName, name)))
	return string(formatted), err
}

func (c concurrentCall) literal() string {
	if c.repeats {
		return "func() {\n" + repeat + "\n" + c.text + "\n}\n}"
	}
	return "func() { " + c.text + " }"
}

func (t *Test) importSpecs(claim ir.Claim) string {
	var standard, others []string
	for _, path := range testImports[:2+ir.Bit(t.library.isCommand())] {
		standard = append(standard, strconv.Quote(path))
	}
	if claim.Waits != nil {
		standard = append(standard, `"strings"`)
	}
	if claim.Waits != nil || claim.IsHang && len(t.calls) > 0 {
		standard = append(standard, `"runtime"`)
	}
	for _, p := range t.packages {
		spec := strconv.Quote(p.pkg.Path())
		if p.name != path.Base(p.pkg.Path()) || p.name != p.pkg.Name() {
			spec = p.name + " " + spec
		}
		if !isStandard(p.pkg.Path()) || p.pkg == t.library.pkg {
			others = append(others, spec)
		} else if !slices.Contains(standard, spec) {
			standard = append(standard, spec)
		}
	}
	return strings.Join(standard, "\n") + "\n\n" + strings.Join(others, "\n")
}
