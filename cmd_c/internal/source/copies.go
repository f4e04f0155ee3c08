package source

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/system/interrupt"
)

// userHeaders lists the headers, other than the system's, that preprocessed text came from.
func userHeaders(output string) []string {
	var headers []string
	for line := range strings.Lines(output) {
		if rest, ok := strings.CutPrefix(line, "# "); ok {
			if m, ok := parseMarker(rest); ok && m.enters && m.origin == fromHeader && !strings.HasPrefix(m.file, "<") {
				headers = append(headers, m.file)
			}
		}
	}
	slices.Sort(headers)
	return slices.Compact(headers)
}

func isUTF16(path string) bool {
	start, err := readPrefix(path, 4)
	return err == nil && slices.Contains(start, 0) // the other half of an ASCII character
}

// A mirror is a folder that holds UTF-8 copies of files, each under its absolute path.
type mirror struct {
	root    string
	copied  map[string]bool
	folders []string // of the originals
}

// preprocessCopies preprocesses copies of a file and its headers, since compilers
// read only UTF-8. Each run can reveal more headers, which the next has copies of.
func preprocessCopies(path string, flags []string, run func(string, []string) (string, error)) (output string, err error) {
	defer interrupt.Postpone()() // until the copies are removed
	m := &mirror{copied: map[string]bool{}}
	if m.root, err = os.MkdirTemp("", "heddle-c"); err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(m.root)) }()
	for missing := []string{path}; len(missing) > 0; {
		for _, file := range missing {
			if err := m.add(file); err != nil {
				return "", err
			}
		}
		output, err = run(m.place(path), m.searchFlags(flags))
		missing = slices.DeleteFunc(userHeaders(output), func(header string) bool {
			return strings.HasPrefix(header, m.root) || m.copied[m.place(header)]
		})
	}
	return output, err
}

func (m *mirror) place(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return filepath.Join(m.root, strings.TrimPrefix(path, filepath.VolumeName(path)))
}

func (m *mirror) add(path string) error {
	text, _, err := readText(path)
	if err != nil {
		return err
	}
	place := m.place(path)
	if err := os.MkdirAll(filepath.Dir(place), 0o700); err != nil {
		return err
	}
	m.copied[place] = true
	if folder := filepath.Dir(path); !slices.Contains(m.folders, folder) {
		m.folders = append(m.folders, folder)
	}
	name := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(path)
	return os.WriteFile(place, fmt.Appendf(nil, "#line 1 \"%s\"\n%s", name, text), 0o600)
}

// searchFlags makes the compiler look in the mirror of each folder first, and then in the folder itself.
func (m *mirror) searchFlags(flags []string) []string {
	var search []string
	for _, folder := range m.folders {
		search = append(search, "-iquote", m.place(folder), "-iquote", folder)
	}
	for i, flag := range flags {
		if folder, ok := strings.CutPrefix(flag, "-I"); ok {
			if folder == "" && i+1 < len(flags) {
				folder = flags[i+1]
			}
			search = append(search, "-I"+m.place(folder))
		}
		search = append(search, flag)
	}
	return search
}
