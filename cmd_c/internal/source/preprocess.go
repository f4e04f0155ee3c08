package source

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// findCompiler returns the command in $CC, or else the first usual one that is installed.
func findCompiler(path string) ([]string, error) {
	if command := strings.Fields(os.Getenv("CC")); len(command) > 0 {
		if _, err := exec.LookPath(command[0]); err != nil {
			return nil, fileError(path, "cannot preprocess: the C compiler %q, named by $CC, is not installed", command[0])
		}
		return command, nil
	}
	for _, name := range []string{"cc", "gcc", "clang"} {
		if _, err := exec.LookPath(name); err == nil {
			return []string{name}, nil
		}
	}
	return nil, fileError(path, "cannot preprocess: no C compiler is installed; install gcc or clang, set $CC, or pass a preprocessed .i file")
}

// preprocess runs the host compiler on a file. One in another encoding goes
// through a copy, since compilers read only UTF-8.
func preprocess(ctx context.Context, path, text string, recoded bool, flags []string) (_ string, err error) {
	compiler, err := findCompiler(path)
	if err != nil {
		return "", err
	}
	input := path
	if recoded {
		folder, tempErr := os.MkdirTemp("", "heddle-c")
		if tempErr != nil {
			return "", tempErr
		}
		defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
		input = filepath.Join(folder, "input.c")
		name := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(path)
		if err := os.WriteFile(input, fmt.Appendf(nil, "#line 1 \"%s\"\n%s", name, text), 0o600); err != nil {
			return "", err
		}
		flags = append([]string{"-iquote", filepath.Dir(path)}, flags...)
	}
	args := append(compiler[1:], withoutOutputFlags(flags)...)
	return runCompiler(exec.CommandContext(ctx, compiler[0], append(args, "-E", "-w", "-x", "c", input)...), path)
}

// withoutOutputFlags drops the flags that would write files or change the form of the output.
func withoutOutputFlags(flags []string) []string {
	var kept []string
	for i := 0; i < len(flags); i++ {
		switch flags[i] {
		case "-o", "-MF", "-MT", "-MQ":
			i++
		case "-c", "-S", "-P", "-M", "-MM", "-MD", "-MMD", "-MP", "-dM":
		default:
			kept = append(kept, flags[i])
		}
	}
	return kept
}

func runCompiler(command *exec.Cmd, path string) (string, error) {
	var messages bytes.Buffer
	command.Stderr = &messages
	command.Env = append(os.Environ(), "LC_ALL=C")
	pipe, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return "", fileError(path, "cannot run the C compiler: %v", err)
	}
	output, readErr := io.ReadAll(io.LimitReader(pipe, MaxBytes+1))
	// Closing the pipe stops a compiler that has more to write.
	err = errors.Join(readErr, pipe.Close(), command.Wait())
	switch {
	case len(output) > MaxBytes:
		return "", fileError(path, "the preprocessed file is larger than the limit of %d MiB", MaxBytes>>20)
	case err != nil:
		return "", fileError(path, "cannot preprocess: %s", cmp.Or(firstError(messages.String()), err.Error()))
	}
	return string(output), nil
}

func firstError(messages string) string {
	for line := range strings.Lines(messages) {
		if strings.Contains(line, "error") {
			return strings.TrimSpace(line)
		}
	}
	return strings.TrimSpace(messages)
}
