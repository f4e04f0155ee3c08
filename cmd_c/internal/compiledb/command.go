package compiledb

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
)

// split undoes the quoting of a shell, and expands nothing. On Windows a backslash escapes
// only a double quote, and a single quote is an ordinary character.
func split(command string, windows bool) ([]string, error) {
	var args []string
	var word strings.Builder
	var quote byte
	inWord := false
	for i := 0; i < len(command); i++ {
		switch c := command[i]; {
		case c == '\\' && i+1 < len(command) && escapes(command[i+1], quote, windows):
			if i++; command[i] != '\n' {
				word.WriteByte(command[i])
				inWord = true
			}
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\'' && !windows):
			quote, inWord = c, true
		case quote == 0 && strings.IndexByte(" \t\r\n", c) >= 0:
			if inWord {
				args, inWord = append(args, word.String()), false
				word.Reset()
			}
		default:
			word.WriteByte(c)
			inWord = true
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote in the command is never closed")
	}
	if inWord {
		args = append(args, word.String())
	}
	return args, nil
}

func escapes(next, quote byte, windows bool) bool {
	if windows {
		return next == '"'
	}
	return quote == 0 || quote == '"' && strings.IndexByte("\"\\$`\n", next) >= 0
}

// Expand replaces each @file among the user's own flags by what it holds.
func Expand(flags []string) ([]string, error) { return expand(flags, ".", readText) }

// expand replaces each @file by the arguments in that file.
func expand(args []string, folder string, read func(string) ([]byte, error)) ([]string, error) {
	args = slices.Clone(args)
	for i, opened := 0, 0; i < len(args); {
		name, ok := strings.CutPrefix(args[i], "@")
		if !ok || i > 0 && isForLinker(args[i-1]) {
			i++
			continue
		}
		if opened++; opened > budget.CResponseFiles {
			return nil, fmt.Errorf("the response file %s includes itself, or there are more than %d", name, budget.CResponseFiles)
		}
		text, err := read(within(folder, name))
		if err != nil {
			return nil, fmt.Errorf("cannot read the response file %w", err)
		}
		inner, err := split(string(text), isWindowsPath(folder))
		if err != nil {
			return nil, fmt.Errorf("in the response file %s, %w", name, err)
		}
		args = slices.Replace(args, i, i+1, inner...)
	}
	return args, nil
}

// isForLinker reports whether a flag's value may start with @, as @rpath does on macOS.
func isForLinker(flag string) bool {
	return flag == "-Xlinker" || flag == "-rpath" || flag == "-install_name"
}
