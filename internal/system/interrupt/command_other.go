//go:build !unix

package interrupt

import (
	"context"
	"os/exec"
)

// Command is [exec.CommandContext]: a console sends Ctrl-C to the command's children itself.
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, name, args...)
}
