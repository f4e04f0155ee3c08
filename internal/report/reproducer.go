package report

import "strings"

// A Client is the generated program that a finding's witness runs. It is zero if there is none.
type Client struct {
	// Outline is what it does, a statement a line.
	Outline string `json:"client,omitempty"`
	// Reproducer is all of it, as a test for the finding's package, or as a C program.
	Reproducer string `json:"reproducer,omitempty"`
	// ReproducerFile is where that test belongs, and is the file that the witness's steps name.
	ReproducerFile string `json:"reproducer_file,omitempty"`
}

// IsGoTest reports whether the reproducer is a Go test, and not a C program.
func (c Client) IsGoTest() bool { return !strings.HasSuffix(c.ReproducerFile, ".c") }

// ReproducerPrefix starts the name of a reproducer's test.
const ReproducerPrefix = "TestHeddle"

// ReproducerFile names the file for a reproducer, given what follows the prefix in the name of its test.
// The name does not come last, where the go command would take "linux" or "js" for a constraint.
func ReproducerFile(name string) string { return "heddle_" + strings.ToLower(name) + "_repro_test.go" }
