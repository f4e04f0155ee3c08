package compiledb

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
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

// maxResponseFiles bounds those of one command, which ends any cycle among them.
const maxResponseFiles = 100

// expand replaces each @file by the arguments in that file.
func expand(args []string, folder string, read func(string) ([]byte, error)) ([]string, error) {
	args = slices.Clone(args)
	for i, opened := 0, 0; i < len(args); {
		name, ok := strings.CutPrefix(args[i], "@")
		if !ok || i > 0 && isForLinker(args[i-1]) {
			i++
			continue
		}
		if opened++; opened > maxResponseFiles {
			return nil, fmt.Errorf("the response file %s includes itself, or there are more than %d", name, maxResponseFiles)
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

// A commandLine is what matters of a compiler's arguments.
type commandLine struct {
	flags            []string
	output, language string
}

// Only the flags that change the preprocessed text are kept. The rest may be unknown to the host's
// compiler, write files, or load plugins.
var (
	macroFlags  = []string{"-D", "-U"}
	folderFlags = []string{"-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot", "-F"}
	headerFlags = []string{"-include", "-imacros"}
	unusedFlags = []string{"-include-pch", "-MF", "-MT", "-MQ", "-Xlinker", "-Xassembler", "-mllvm"}
	valueFlags  = slices.Concat(unusedFlags, macroFlags, folderFlags, headerFlags, []string{"-o", "-x"})

	plainFlag = regexp.MustCompile(`^-(std=[\w:]+|ansi|pthread|nostdinc|undef|trigraphs|O[0-3sgz]?|m32|m64|m(sse|ssse|avx|bmi|fma|aes|pclmul|popcnt|cx16)[\w.]*|` +
		`f(no-)?((un)?signed-char|freestanding|pic|PIC|pie|PIE|gnu89-inline|exceptions|ms-extensions|fast-math))$`)
	microsoftCompiler = regexp.MustCompile(`(?i)(^|[/\\-])cl(\.exe)?$`)
	microsoftFlag     = strings.NewReplacer("/D", "-D", "/U", "-U", "/I", "-I", "/FI", "-include", "-FI", "-include")
)

func readCommand(args []string, folder string) commandLine {
	var line commandLine
	args = unwrap(args)
	for i := 1; i < len(args); i++ {
		at := slices.IndexFunc(valueFlags, func(flag string) bool { return strings.HasPrefix(args[i], flag) })
		if at < 0 {
			if plainFlag.MatchString(args[i]) {
				line.flags = append(line.flags, args[i])
			}
			continue
		}
		flag, value := valueFlags[at], args[i][len(valueFlags[at]):]
		if value == "" && i+1 < len(args) {
			i++
			value = args[i]
		} else if flag == "--sysroot" {
			value = strings.TrimPrefix(value, "=")
		}
		line.add(flag, value, folder)
	}
	return line
}

// unwrap gives the flags for the preprocessor as plain ones, and Microsoft's as gcc spells them.
func unwrap(args []string) []string {
	var plain []string
	microsoft := slices.ContainsFunc(args[:min(2, len(args))], microsoftCompiler.MatchString)
	for _, arg := range args {
		switch {
		case arg == "-Xpreprocessor" || arg == "-Xclang":
		case strings.HasPrefix(arg, "-Wp,"):
			plain = append(plain, strings.Split(arg, ",")[1:]...)
		case microsoft:
			head := min(3, len(arg))
			plain = append(plain, microsoftFlag.Replace(arg[:head])+arg[head:])
		default:
			plain = append(plain, arg)
		}
	}
	return plain
}

func (line *commandLine) add(flag, value, folder string) {
	switch {
	case value == "" || slices.Contains(unusedFlags, flag):
	case flag == "-o":
		line.output = value
	case flag == "-x":
		line.language = value
	case slices.Contains(macroFlags, flag):
		line.flags = append(line.flags, flag+value)
	case slices.Contains(folderFlags, flag) && !strings.HasPrefix(value, "="):
		line.flags = append(line.flags, flag, within(folder, value))
	default:
		// A header that is not in the working folder is searched for.
		if _, err := os.Stat(within(folder, value)); err == nil {
			value = within(folder, value)
		}
		if !strings.HasPrefix(value, "@") {
			line.flags = append(line.flags, flag, value)
		}
	}
}

func (line *commandLine) isC(file string) bool {
	if line.language != "" && line.language != "none" {
		return line.language == "c" || line.language == "cpp-output"
	}
	return filepath.Ext(file) == ".c" || filepath.Ext(file) == ".i"
}
