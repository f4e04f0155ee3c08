package compiledb

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestSplit(t *testing.T) {
	for _, test := range []struct {
		command string
		windows bool
		want    []string
	}{
		{`cc  -DA="x y" '-DB="\n"' a\ b.c ""`, false, []string{"cc", "-DA=x y", `-DB="\n"`, "a b.c", ""}},
		{`-DS=\"s\" "-DT=\"\t\\" $HOME`, false, []string{`-DS="s"`, `-DT="\t\`, "$HOME"}},
		{"a \\\n b\r\nc", false, []string{"a", "b", "c"}},
		{`"C:\Program Files\cl.exe" /IC:\it's -DS=\"s\"`, true, []string{`C:\Program Files\cl.exe`, `/IC:\it's`, `-DS="s"`}},
	} {
		got, err := split(test.command, test.windows)
		if diff := cmp.Diff(test.want, got); diff != "" || err != nil {
			t.Errorf("%s: %v (-want +got):\n%s", test.command, err, diff)
		}
	}
}

func TestFlagsAreKeptUnlessTheyConcernOnlyOutput(t *testing.T) {
	for command, want := range map[string]string{
		"gcc -D A -UB -I inc -isystem/sys --sysroot=root -std=gnu11 -O2 -m32 -c a.c":           "-DA -UB -I /p/inc -isystem /sys --sysroot /p/root -std=gnu11 -O2 -m32",
		"gcc -Wp,-DX=1,-MD,a.d -MF -Dfile -MT a.o -o a.o -fplugin=x.so -B. -specs=x a.c":       "-DX=1",
		"clang -Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h a.c":            "-include a.h",
		"cl.exe /nologo /DX /Iinc /FIa.h /Foa.obj /c a.c":                                      "-DX -I /p/inc -include a.h",
		"cl /J /openmp /std:c11 /W4 /MDd a.c":                                                  "-funsigned-char -fopenmp -std=c11",
		"gcc -march=haswell -fopenmp -Ofast -fsanitize=thread -fshort-enums -g3 -Wall a.c":     "-march=haswell -fopenmp -Ofast -fsanitize=thread -fshort-enums",
		"gcc --std c11 --std=c17 --include=a.h --include b.h --define-macro X --output a.o":    "-std=c11 -std=c17 -include a.h -include b.h -DX",
		"gcc -Xpreprocessor -fopenmp -Wp,--include,a.h --param x=1 -save-temps --coverage a.c": "-fopenmp -include a.h",
		"gcc -fdump-go-spec=x -fopt-info-all=x -fstack-usage -ftime-trace -aux-info x a.c":     "",
	} {
		got := filepath.ToSlash(strings.Join(readCommand(strings.Fields(command), "/p").flags, " "))
		if got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", command, got, want)
		}
	}
}

func TestFlagsThatRunCodeOrAreUnknownAreWithheld(t *testing.T) {
	want := strings.Fields("-fplugin=x --plugin=x -fpass-plugin=x -specs=x -B. -wrapper -fmodules -funheard-of=/tmp/x -Wl,--defsym=a=b -traditional-cpp")
	line := readCommand(slices.Concat([]string{"cc", "-Wl,-z,now"}, want), "/p")
	if diff := cmp.Diff(want, line.withheld); diff != "" || line.flags != nil {
		t.Errorf("passed %q; withheld (-want +got):\n%s", line.flags, diff)
	}
}

var errorWithLine = regexp.MustCompile(`^\d+: `)

// FuzzParse requires an error with a line, or else entries that give the compiler no file to read flags from.
func FuzzParse(f *testing.F) {
	f.Add(`[{"directory": "b", "file": "../a.c", "command": "cc -I'x y' -DA=\"1\" @r -o a.o -c ../a.c"}]`, "-DB -include c.h")
	f.Add(`[{"directory": "/b", "file": "a", "arguments": ["cc", "-x", "c", "-Wp,-D,A", "@r"], "output": "a.o"}, {}]`, "@r")
	f.Add(`[null, 1]`, "'")
	f.Fuzz(func(t *testing.T, text, response string) {
		db, err := parse([]byte(text), "/project", func(string) ([]byte, error) { return []byte(response), nil })
		if err != nil {
			if !errorWithLine.MatchString(err.Error()) {
				t.Errorf("the error has no line: %v", err)
			}
			return
		}
		for _, entry := range db.Entries {
			if !filepath.IsAbs(entry.File) || slices.ContainsFunc(entry.Flags, func(flag string) bool { return strings.HasPrefix(flag, "@") }) {
				t.Errorf("got %q", entry)
			}
		}
	})
}
