package clitest

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// patience bounds a wait that ends at once unless there is a bug.
const patience = 2 * time.Minute

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// onTerminal runs a command with a pseudo-terminal for its standard output, and returns what it showed.
func onTerminal(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer func() { must(t, screen.Close()) }()
	must(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	must(t, err)
	device, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	must(t, err)
	command.Stdout = device
	must(t, command.Start())
	must(t, device.Close())
	shown, _ := io.ReadAll(screen) // it ends with an error, when the other side is closed
	_ = command.Wait()             // the findings are an error too
	return string(shown)
}

// Terminal requires excerpts on a terminal, and colour unless it is unwanted.
func Terminal(t *testing.T, language string) {
	e := exampleOf(t, "datarace", language)
	for setting, wantColour := range map[string]bool{"TERM=xterm": true, "NO_COLOR=1": false, "TERM=dumb": false} {
		command := e.command(t, e.bad)
		command.Env = append(command.Environ(), "TERM=xterm", "NO_COLOR=", setting)
		if shown := onTerminal(t, command); !strings.Contains(shown, "^~~~") || strings.Contains(shown, "\x1b[") != wantColour {
			t.Errorf("with %s the terminal shows:\n%s", setting, shown)
		}
	}
}

// Interrupt signals a command while it waits for a tool that never ends. It requires that
// the command dies of the signal in silence, and leaves neither the tool nor a file behind.
func Interrupt(t *testing.T, language, tool, script string) {
	e := exampleOf(t, "datarace", language)
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		if signal.Ignored(sig) {
			continue // as in a background job, whose children ignore it too
		}
		tools, alive := stuckTool(t, tool, script)
		command := e.command(t, e.bad, "-write-baseline=known.json")
		var said strings.Builder
		command.Stdout, command.Stderr = &said, &said
		command.Env = append(command.Environ(), "CC=", "PATH="+tools+":"+os.Getenv("PATH"))
		must(t, command.Start())
		_, err := bufio.NewReader(alive).ReadString('\n')
		must(t, err)
		must(t, command.Process.Signal(sig))
		err = command.Wait()
		if status, _ := command.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != sig || said.Len() > 0 {
			t.Errorf("after %v the command ended with %v, and said %q", sig, err, &said)
		}
		if files, _ := os.ReadDir(command.Dir); len(files) != 1 {
			t.Errorf("after %v the folder holds %v", sig, files)
		}
		must(t, alive.awaitEnd())
	}
}

// A lifeline is a pipe that a tool and its children hold open for as long as they run.
type lifeline struct {
	*os.File
	ownEnd *os.File // keeps a read waiting until the tool has started
}

func (l lifeline) awaitEnd() error {
	if err := l.ownEnd.Close(); err != nil {
		return err
	}
	if _, err := io.ReadAll(l); err != nil {
		return fmt.Errorf("a child process is left: %w", err)
	}
	return l.Close()
}

// stuckTool returns a folder with a shell script of the given name.
func stuckTool(t *testing.T, name, script string) (string, lifeline) {
	t.Helper()
	folder := t.TempDir()
	pipe := filepath.Join(folder, "alive")
	must(t, unix.Mkfifo(pipe, 0o600))
	must(t, os.WriteFile(filepath.Join(folder, name), fmt.Appendf(nil, "#!/bin/sh\nexec 3>'%s'\necho >&3\n%s\n", pipe, script), 0o700))
	reader, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	must(t, reader.SetReadDeadline(time.Now().Add(patience)))
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0)
	must(t, err)
	return folder, lifeline{reader, writer}
}
