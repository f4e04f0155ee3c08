package compiledb

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
)

// A commandLine is what matters of a compiler's arguments.
type commandLine struct {
	flags, withheld           []string
	output, language, machine string
}

// Each flag is passed to the host's compiler, or known to concern only the build's
// output, or else withheld, which is reported. None that is passed writes a file or loads code.
var (
	macroFlags  = []string{"-D", "-U"}
	folderFlags = []string{"-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot", "-F", "-iframework"}
	headerFlags = []string{"-include", "-imacros"}
	unusedFlags = strings.Fields(`-include-pch -MF -MT -MQ -MJ -Xassembler -mllvm --param -aux-info -dumpbase-ext -dumpbase -dumpdir
		--serialize-diagnostics -dependency-file -framework -install_name -rpath -L -l -z`)
	valueFlags = slices.Concat(unusedFlags, macroFlags, folderFlags, headerFlags, strings.Fields("-o -x -target -arch -Xlinker"))

	outputFlag = regexp.MustCompile(`^-([cSEPCHsvwp]|CC|pg|pipe|M[A-Z]*|W.*|g.*|d[A-Za-z]+|pedantic.*|(no-)?pie|r?dynamic.*|shared.*|static.*|` +
		`no(stdlib|defaultlibs|-canonical-prefixes)|-?coverage|-?save-(temps|stats).*|Qunused-arguments|emit-llvm|m(record-mcount|fentry)|` +
		`f(no-)?(diagnostics|(ansi-escape|color|caret)-|message-length|max-errors|error-limit|show-|dump-|opt-info|profile|auto-profile|cs-profile|` +
		`test-coverage|coverage|stack-usage|callgraph-info|(save-)?optimization-record|time-|mem-report|proc-stat|crash-|compare-debug|deps-|` +
		`debug-|(file|macro)-prefix-map|(function|data)-sections|record-|pch-|lto|fat-lto|thin|use-l|syntax-only|analyzer|working-directory|directives-only|` +
		`keep-system|rewrite-|minimize-|report-bug).*)$`)
	// A value has no slash, so that it names no file elsewhere.
	passedFlag = regexp.MustCompile(`^-(std=[\w:]+|ansi|pthreads?|nostd(lib)?inc|nostartfiles|undef|trigraphs|O\w*|[fm][\w+.-]+(=[\w+,.:=-]*)?)$`)
	unsafeFlag = regexp.MustCompile(`^-f(target-)?(help|version)|^-[fm].*(plugin|module|offload|preprocessed|self-test|[-=](file|dir|path|output|log|dump|report|cache)\b)`)

	microsoftCompiler = regexp.MustCompile(`(?i)(^|[/\\-])cl(\.exe)?$`)
	crossCompiler     = regexp.MustCompile(`^(\w+(?:-[\w.]+){1,3}?)-(?:gcc|cc|clang)(?:-[\d.]+)?(?:\.exe)?$`)
)

// longFlags gives the short forms of GCC's long flags. One that ends in = is joined to its value.
var longFlags = map[string]string{
	"--include": "-include", "--imacros": "-imacros", "--define-macro": "-D", "--undefine-macro": "-U", "--include-directory": "-I",
	"--include-directory-after": "-idirafter", "--output": "-o", "--language": "-x", "--target": "-target", "--std": "-std=", "--machine": "-m=",
	"--ansi": "-ansi", "--no-standard-includes": "-nostdinc", "--trigraphs": "-trigraphs", "--compile": "-c", "--debug": "-g", "--pedantic": "-pedantic",
	"--optimize": "-O", "--openmp": "-fopenmp", "--signed-char": "-fsigned-char", "--unsigned-char": "-funsigned-char", "--pipe": "-pipe",
}

// microsoftFlags gives GCC's forms of the starts of Microsoft's flags. The others concern only the output.
var microsoftFlags = [][2]string{
	{"D", "-D"}, {"U", "-U"}, {"I", "-I"}, {"FI", "-include"}, {"external:I", "-isystem"}, {"imsvc", "-isystem"},
	{"J", "-funsigned-char"}, {"openmp", "-fopenmp"}, {"std:", "-std="}, {"Zp", "-fpack-struct="}, {"arch:", "-march="},
}

func readCommand(args []string, folder string) commandLine {
	var line commandLine
	for _, program := range args[:min(2, len(args))] { // the first may be a launcher, such as ccache
		if match := crossCompiler.FindStringSubmatch(filepath.Base(program)); match != nil {
			line.machine = match[1]
		}
	}
	args = unwrap(args[1:], slices.ContainsFunc(args[:min(2, len(args))], microsoftCompiler.MatchString))
	for i := 0; i < len(args); i++ {
		at := slices.IndexFunc(valueFlags, func(flag string) bool { return strings.HasPrefix(args[i], flag) })
		if at < 0 {
			line.addPlain(args[i])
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

// unwrap gives the flags for the preprocessor as plain ones, and the long ones and Microsoft's in GCC's short form.
func unwrap(args []string, microsoft bool) []string {
	var plain []string
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, value, hasValue := strings.Cut(arg, "=")
		short, joins := strings.CutSuffix(longFlags[name], "=")
		switch {
		case arg == "-Xpreprocessor" || arg == "-Xclang":
		case strings.HasPrefix(arg, "-Wp,"):
			plain = append(plain, unwrap(strings.Split(arg, ",")[1:], false)...)
		case microsoft:
			plain = append(plain, fromMicrosoft(arg))
		case short == "":
			plain = append(plain, arg)
		case joins:
			if !hasValue && i+1 < len(args) {
				i++
				value = args[i]
			}
			plain = append(plain, strings.Replace(short+"="+value, "-m=", "-m", 1))
		default:
			plain = append(plain, short+value)
		}
	}
	return plain
}

func fromMicrosoft(arg string) string {
	if !strings.HasPrefix(arg, "/") && !strings.HasPrefix(arg, "-") {
		return arg
	}
	for _, pair := range microsoftFlags {
		if rest, ok := strings.CutPrefix(arg[1:], pair[0]); ok {
			return pair[1] + rest
		}
	}
	return "-c"
}

func (line *commandLine) addPlain(arg string) {
	switch {
	case strings.HasPrefix(arg, "-Wl,") && source.ReadOptions([]string{arg}).Unmodelled != nil:
		line.withheld = append(line.withheld, arg)
	case !strings.HasPrefix(arg, "-") || arg == "--" || outputFlag.MatchString(arg):
	case passedFlag.MatchString(arg) && !unsafeFlag.MatchString(arg):
		line.flags = append(line.flags, arg)
	default:
		line.withheld = append(line.withheld, arg)
	}
}

func (line *commandLine) add(flag, value, folder string) {
	switch {
	case value == "" || slices.Contains(unusedFlags, flag):
	case flag == "-o":
		line.output = value
	case flag == "-x":
		line.language = value
	case flag == "-target" || flag == "-arch":
		line.machine = value
	case flag == "-Xlinker":
		line.addPlain("-Wl," + value)
	case slices.Contains(macroFlags, flag):
		line.flags = append(line.flags, flag+value)
	case slices.Contains(folderFlags, flag) && !strings.HasPrefix(value, "="):
		line.flags = append(line.flags, flag, within(folder, value))
	default:
		// A header that is not in the working folder is searched for.
		if _, err := os.Stat(within(folder, value)); err == nil {
			value = within(folder, value)
		}
		if strings.HasPrefix(value, "@") { // the compiler would read flags from it
			line.withheld = append(line.withheld, flag+" "+value)
		} else {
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
