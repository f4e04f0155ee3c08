package source

import (
	"context"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/heddle/heddle/internal/system/interrupt"
)

// A Compiler asks the host's compiler about flags, once for each list of them.
type Compiler struct {
	asking  sync.Mutex
	answers map[string]map[string]string
}

// Macros returns those that the compiler predefines under some flags, or nil if it refuses them.
func (c *Compiler) Macros(ctx context.Context, flags []string) map[string]string {
	c.asking.Lock()
	defer c.asking.Unlock()
	key := strings.Join(flags, "\x00")
	macros, asked := c.answers[key]
	if !asked {
		if c.answers == nil {
			c.answers = map[string]map[string]string{}
		}
		macros = predefined(ctx, flags)
		c.answers[key] = macros
	}
	return macros
}

func predefined(ctx context.Context, flags []string) map[string]string {
	compiler, err := findCompiler("")
	if err != nil {
		return nil
	}
	args := slices.Concat(compiler[1:], flags, []string{"-E", "-dM", "-w", "-nostdinc", "-x", "c", os.DevNull})
	defer interrupt.Postpone()()
	output, err := runCompiler(interrupt.Command(ctx, compiler[0], args...), "")
	if err != nil {
		return nil
	}
	macros := map[string]string{}
	for line := range strings.Lines(output) {
		name, value, _ := strings.Cut(strings.TrimSpace(strings.TrimPrefix(line, "#define ")), " ")
		macros[name] = value
	}
	return macros
}
