package source

import (
	"context"
	"os"
	"slices"
	"strings"
	"sync"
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
	output, err := runCompiler(ctx, "", slices.Concat(flags, []string{"-E", "-dM", "-w", "-nostdinc", "-x", "c", os.DevNull}))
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
