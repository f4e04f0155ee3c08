// Package source turns a C file into preprocessed tokens, and maps each token
// back to its place in what the user wrote.
package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/charset"
)

// An Error says why a file cannot be analysed.
type Error struct {
	Position ir.Position // Line is 0 if the whole file is meant
	Message  string
}

func (e *Error) Error() string {
	if e.Position.Line == 0 {
		return fmt.Sprintf("%s: %s", e.Position.File, e.Message)
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.Position.File, e.Position.Line, e.Position.Column, e.Message)
}

type failure struct{ err error }

// Fail abandons a walk of the program, and carries an error in it up to [Set.Catch].
func Fail(err error) { panic(failure{err}) }

// Catch must be deferred. It takes any other panic for an internal error, at the place that the walk had reached.
func (s *Set) Catch(err *error, reached *ir.Pos) {
	switch problem := recover().(type) {
	case nil:
	case failure:
		*err = problem.err
	default:
		*err = s.Errorf(*reached, "internal error: %v", problem)
	}
}

func fileError(path, format string, args ...any) error {
	return &Error{ir.Position{File: path}, fmt.Sprintf(format, args...)}
}

// readText returns a file with plain newlines, and whether the compiler needs a copy: it cannot read UTF-16.
func readText(path string) (text string, recoded bool, err error) {
	raw, err := readPrefix(path, budget.CFileBytes+1)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return "", false, fileError(path, "%v", err)
	}
	if len(raw) > budget.CFileBytes {
		return "", false, fileError(path, "the file is larger than the limit of %d MiB", budget.CFileBytes>>20)
	}
	decoded := bytes.TrimSuffix(charset.FromMark(raw), []byte("\x1a")) // the DOS end-of-file mark
	if bytes.IndexByte(decoded, 0) >= 0 {
		return "", false, fileError(path, "this is a binary file, not C source; if it is UTF-16, save it with a byte-order mark")
	}
	decoded = bytes.ReplaceAll(decoded, []byte("\r\n"), []byte("\n"))
	decoded = bytes.ReplaceAll(decoded, []byte("\r"), []byte("\n"))
	return string(decoded), bytes.IndexByte(raw, 0) >= 0 || bytes.HasSuffix(raw, []byte("\x1a")), nil
}

func readPrefix(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	raw, err := io.ReadAll(io.LimitReader(file, limit))
	return raw, errors.Join(err, file.Close())
}
