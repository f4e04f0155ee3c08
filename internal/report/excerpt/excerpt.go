// Package excerpt reads the source lines that a report points at, and names their files.
package excerpt

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/heddle/heddle/internal/system/charset"
	"github.com/heddle/heddle/internal/system/memo"
)

// maxBytes is the size of the largest file that is quoted.
const maxBytes = 64 << 20

// Files reads each source file once. A relative name is taken from the working folder.
type Files struct {
	workDir, root string
	lines         memo.Map[string, []string]
	inProject     map[string]string
}

// New returns the files of the project that holds workDir, or else of the one that holds
// the sample file. If neither is in a Git checkout or a Go module, workDir is the project.
func New(workDir, sample string) *Files {
	f := &Files{workDir: workDir, root: resolve(workDir), inProject: map[string]string{}}
	for _, start := range []string{f.root, filepath.Dir(resolve(f.Absolute(sample)))} {
		for _, marker := range []string{".git", "go.work", "go.mod"} {
			if root, ok := enclosing(start, marker); ok {
				f.root = root
				return f
			}
		}
	}
	return f
}

// enclosing returns the nearest folder, from start upwards, that has the named entry.
func enclosing(start, entry string) (string, bool) {
	for folder := start; ; folder = filepath.Dir(folder) {
		if _, err := os.Lstat(filepath.Join(folder, entry)); err == nil {
			return folder, true
		}
		if folder == filepath.Dir(folder) {
			return "", false
		}
	}
}

func resolve(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// Absolute returns a file's full path.
func (f *Files) Absolute(file string) string {
	if filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(f.workDir, file)
}

// Short names a file from the working folder if it is inside it, and otherwise as given.
func (f *Files) Short(file string) string {
	if relative, err := filepath.Rel(f.workDir, file); err == nil && filepath.IsAbs(file) && filepath.IsLocal(relative) {
		return relative
	}
	return file
}

// InProject returns a file's path from the project's root, with slashes, if it is in the project.
func (f *Files) InProject(file string) (string, bool) {
	path, known := f.inProject[file]
	if !known && file != "" {
		for _, full := range []string{resolve(f.Absolute(file)), f.Absolute(file)} {
			if relative, err := filepath.Rel(f.root, full); err == nil && filepath.IsLocal(relative) {
				path = filepath.ToSlash(relative)
				break
			}
		}
		f.inProject[file] = path
	}
	return path, path != ""
}

// FromProject is the inverse of [Files.InProject].
func (f *Files) FromProject(path string) string {
	return filepath.Join(f.root, filepath.FromSlash(path))
}

// Lines returns a file's lines in UTF-8 and without their endings, or none if it cannot be read.
func (f *Files) Lines(file string) []string {
	return f.lines.Get(file, func() []string { return readLines(f.Absolute(file)) })
}

// Provide gives the contents of a file that heddle has made up, whatever the disk has under its name.
func (f *Files) Provide(file, contents string) {
	f.lines.Set(file, strings.Split(strings.TrimSuffix(contents, "\n"), "\n"))
}

// Line returns one of [Files.Lines], counted from 1.
func (f *Files) Line(file string, number int) (string, bool) {
	if lines := f.Lines(file); number >= 1 && number <= len(lines) {
		return lines[number-1], true
	}
	return "", false
}

func readLines(path string) []string {
	// A line directive can name anything, such as a pipe that would block.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxBytes {
		return nil
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	decoded := charset.Decode(raw)
	text, ending := strings.ReplaceAll(string(decoded), "\r\n", "\n"), "\n"
	if !strings.Contains(text, ending) {
		ending = "\r"
	}
	return strings.Split(strings.TrimSuffix(text, ending), ending)
}
