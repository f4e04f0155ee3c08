package source

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/system/interrupt"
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

// Preprocess returns the text of a file for [Set.Add]. Unless its name ends in .i, the host
// compiler preprocesses it with the given flags.
func Preprocess(ctx context.Context, path string, flags []string) (string, error) {
	text, recoded, err := readText(path)
	if err != nil || filepath.Ext(path) == ".i" {
		return text, err
	}
	run := func(input string, flags []string) (string, error) {
		return runCompiler(ctx, path, slices.Concat(flags, []string{"-E", "-w", "-x", "c", input}))
	}
	flags = withoutOutputFlags(flags)
	if !recoded {
		if output, err := run(path, flags); !slices.ContainsFunc(userHeaders(output), isUTF16) {
			return output, err
		}
	}
	return preprocessCopies(path, flags, run)
}

// withoutOutputFlags drops the flags that would write files or change the form of the output.
func withoutOutputFlags(flags []string) []string {
	var kept []string
	for i := 0; i < len(flags); i++ {
		switch flag := flags[i]; {
		case slices.Contains([]string{"-o", "-MF", "-MT", "-MQ"}, flag):
			i++
		case slices.Contains([]string{"-c", "-S", "-P", "-dM"}, flag):
		case strings.HasPrefix(flag, "-o") || strings.HasPrefix(flag, "-M") || strings.HasPrefix(flag, "-Wp,-M"):
		default:
			kept = append(kept, flags[i])
		}
	}
	return kept
}

// runCompiler returns the output so far even if the compiler fails.
func runCompiler(ctx context.Context, path string, args []string) (string, error) {
	compiler, err := findCompiler(path)
	if err != nil {
		return "", err
	}
	defer interrupt.Postpone()()
	command := interrupt.Command(ctx, compiler[0], slices.Concat(compiler[1:], args)...)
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
	output, readErr := io.ReadAll(io.LimitReader(pipe, budget.CFileBytes+1))
	// Closing the pipe stops a compiler that has more to write.
	err = errors.Join(readErr, pipe.Close(), command.Wait())
	switch {
	case len(output) > budget.CFileBytes:
		return "", fileError(path, "the preprocessed file is larger than the limit of %d MiB", budget.CFileBytes>>20)
	case err != nil:
		return string(output), fileError(path, "cannot preprocess: %s", cmp.Or(firstError(messages.String()), err.Error()))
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
