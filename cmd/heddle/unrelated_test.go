package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/report"
)

// Only a test on one goroutine shows this fault, and such tests are left out where they are part of much else.
const related = `package shop

import "sync"

type ledger struct{ mu sync.Mutex }

func (l *ledger) total() { l.mu.Lock(); l.mu.Unlock() }

func (l *ledger) close() { l.mu.Lock(); l.total(); l.mu.Unlock() }
`

const relatedTest = `package shop

import "testing"

type counter struct{ n int }

type till struct{ sales, refunds *counter }

func open() till { return till{&counter{}, &counter{}} }

func bump(tills ...till) { tills[0].sales.n++ }

func TestTills(t *testing.T) {
	a, b := open(), open()
	bump(a)
	done := make(chan bool)
	go func() { bump(b); done <- true }()
	bump(b)
	<-done
}

func TestClose(t *testing.T) { new(ledger).close() }
`

// unrelatedCode is enough to make a program large. It has goroutines, locks, variables, an API and tests.
func unrelatedCode() (library, tests string) {
	library, tests = "package shop\nimport \"sync\"\n", "package shop\nimport \"testing\"\n"
	const size = 1000
	for i := range budget.LargeProgram / size {
		library += fmt.Sprintf("var mu%d sync.Mutex\nvar n%[1]d int\nfunc Add%[1]d() { mu%[1]d.Lock(); %s mu%[1]d.Unlock() }\n",
			i, strings.Repeat(fmt.Sprintf("n%d++;", i), size/2))
		tests += fmt.Sprintf("func TestAdd%d(*testing.T) { go Add%[1]d() }\n", i)
	}
	return library, tests
}

func TestUnrelatedCodeChangesNoFinding(t *testing.T) {
	t.Setenv("HEDDLE_CACHE", t.TempDir()) // for the dependencies
	t.Chdir(t.TempDir())
	write := func(name, text string) {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	findings := func() (all []report.Finding) {
		for _, explore := range []string{"-explore=false", "-explore=true"} {
			var out bytes.Buffer
			var result report.Report
			standalone([]string{"-format=json", explore}, &out, io.Discard)
			if err := json.Unmarshal(out.Bytes(), &result); err != nil || len(result.Findings) != 2 || len(result.Incomplete) > 0 {
				t.Fatalf("with %s, want two findings and nothing incomplete: %v\n%s", explore, err, &out)
			}
			all = append(all, result.Findings...)
		}
		return all
	}
	write("go.mod", "module example.com/shop\n\ngo 1.26\n")
	write("related.go", related)
	write("related_test.go", relatedTest)
	before := findings()
	library, tests := unrelatedCode()
	write("other.go", library)
	write("other_test.go", tests)
	if diff := cmp.Diff(before, findings()); diff != "" {
		t.Errorf("findings (-before +after):\n%s", diff)
	}
}
