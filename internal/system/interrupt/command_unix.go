//go:build unix

package interrupt

import (
	"context"
	"os/exec"
	"syscall"
)

// Command is like [exec.CommandContext], but the end of ctx also kills the command's
// own children, such as a compiler's preprocessor. Run it under [Postpone].
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, name, args...)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	return command
}
