// Package compiledb reads a JSON compilation database, as CMake, Meson and bear write it.
// It never runs a command that it finds there.
package compiledb

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/system/charset"
)

const fileName = "compile_commands.json"

// An Entry says how to preprocess one C file. Its paths are absolute.
type Entry struct {
	File     string
	Flags    []string
	Withheld []string // the flags that may matter, but are not known to be safe to pass on
	Machine  string   // such as aarch64-linux-gnu, if the command names one
	Output   string   // the object file, if it is known
}

// A Database is the entries for C, in the order of its file.
type Database struct {
	Entries []Entry
	Others  []string // the files in other languages
}

type record struct {
	Directory, File, Command, Output string
	Arguments                        []string
}

// Read reads a database, or the one in a folder.
func Read(path string) (*Database, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, fileName)
	}
	data, err := readText(path)
	if err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	db, err := parse(data, folder, readText)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	if len(db.Entries) == 0 {
		return nil, fmt.Errorf("%s: no command compiles a C file; bear records only what is rebuilt, so clean first", path)
	}
	return db, nil
}

func readText(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%s: %w", path, pathErr.Err)
	}
	text := charset.Decode(raw)
	return bytes.TrimSuffix(text, []byte("\x1a")), err
}

// parse takes a relative directory to start at folder. Its errors begin with a line number.
func parse(data []byte, folder string, read func(path string) ([]byte, error)) (*Database, error) {
	at := func(offset int64, err error) error {
		return fmt.Errorf("%d: %w", 1+bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")), err)
	}
	var entries []json.RawMessage
	if err := json.Unmarshal(data, &entries); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, at(max(syntax.Offset-1, 0), fmt.Errorf("this is not valid JSON: %w", err))
		}
		return nil, at(0, errors.New("a compilation database is a JSON array of commands"))
	}
	db, offset := &Database{}, 0
	for _, text := range entries {
		offset += bytes.Index(data[offset:], text)
		if err := db.add(text, folder, read); err != nil {
			return nil, at(int64(offset), err)
		}
		offset += len(text)
	}
	return db, nil
}

func (db *Database) add(text []byte, folder string, read func(string) ([]byte, error)) error {
	var r record
	if json.Unmarshal(text, &r) != nil {
		return errors.New(`an entry is an object whose "directory", "file" and "command" are strings, and whose "arguments" is a list of strings`)
	}
	if r.File == "" {
		return errors.New(`the entry has no "file"`)
	}
	folder = within(folder, r.Directory)
	args, err := r.arguments(folder, read)
	if err != nil {
		return err
	}
	line := readCommand(args, folder)
	entry := Entry{File: within(folder, r.File), Flags: line.flags, Withheld: line.withheld, Machine: line.machine}
	if output := cmp.Or(r.Output, line.output); output != "" {
		entry.Output = within(folder, output)
	}
	if line.isC(entry.File) {
		db.Entries = append(db.Entries, entry)
	} else if !slices.Contains(db.Others, entry.File) {
		db.Others = append(db.Others, entry.File)
	}
	return nil
}

func (r record) arguments(folder string, read func(string) ([]byte, error)) (args []string, err error) {
	if args = r.Arguments; len(args) == 0 {
		if args, err = split(r.Command, isWindowsPath(folder)); err != nil {
			return nil, err
		}
	}
	if len(args) == 0 {
		return nil, errors.New(`the entry has neither "command" nor "arguments"`)
	}
	return expand(args, folder, read)
}

func isWindowsPath(path string) bool { return filepath.VolumeName(path) != "" }

func within(folder, path string) string {
	if !filepath.IsAbs(path) {
		path = folder + string(filepath.Separator) + path
	}
	// Above a symbolic link, ".." is not where the name suggests.
	if strings.Contains(path, "..") {
		actual, err := filepath.EvalSymlinks(path)
		if apparent, _ := filepath.EvalSymlinks(filepath.Clean(path)); err == nil && actual != apparent {
			return actual
		}
	}
	return filepath.Clean(path)
}
