package testing

import (
	"heddle/machine"
	"os"
)

// The linker says whether this is a test.
func Testing() bool { return machine.Unknown[bool]() }

// The model of a test keeps its own state where the original would look for parallel parents.
func (t *T) Setenv(key, value string) { t.common.Setenv(key, value) }

func (c *common) TempDir() string {
	name, _ := os.MkdirTemp(machine.TempDir, "")
	return name
}
