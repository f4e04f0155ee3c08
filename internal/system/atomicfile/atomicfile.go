// Package atomicfile replaces a file whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/heddle/heddle/internal/system/interrupt"
)

// maxLinks bounds a chain of symbolic links.
const maxLinks = 40

// Write gives a file new contents. After an error or a Ctrl-C the file is either old or
// new, and no other is left behind. It keeps the file's permissions, follows symbolic
// links, refuses a read-only file, and writes straight to a device or a pipe.
func Write(path string, data []byte) error {
	if err := write(path, data); err != nil {
		return fmt.Errorf("writing %s: %w", path, cause(err))
	}
	return nil
}

// Create makes a file that did not exist, or returns an error that is [fs.ErrExist]. After any
// other error or a Ctrl-C the file is either whole or absent.
func Create(path string, data []byte) error {
	defer interrupt.Postpone()()
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		if err = errors.Join(fill(file, nil, data), file.Close()); err != nil {
			err = errors.Join(err, os.Remove(path))
		}
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, cause(err))
	}
	return nil
}

// maxJudged is how much of a file is read to tell its kind.
const maxJudged = 256 << 20

// CheckKind returns an error if writing to a path would replace contents that are not of some
// kind. A missing or empty file, a device and a pipe have none to lose.
func CheckKind(path, kind string, isKind func(contents []byte) bool) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil //nolint:nilerr // Write reports what is wrong with the path
	}
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("reading %s: %w", path, cause(err))
	}
	contents, err := io.ReadAll(io.LimitReader(file, maxJudged))
	if err = errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("reading %s: %w", path, cause(err))
	}
	if !isKind(contents) {
		return fmt.Errorf("%s is not %s, and is left as it is; name another file, or remove it first", path, kind)
	}
	return nil
}

func write(path string, data []byte) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return os.WriteFile(path, data, 0o666)
	case old.Mode().Perm()&0o222 == 0:
		return errors.New("the file is read-only")
	}
	if path, err = follow(path); err != nil {
		return err
	}
	defer interrupt.Postpone()()
	folder, _ := filepath.Split(path)
	draft, err := os.OpenFile(folder+".heddle-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(fill(draft, old, data), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}

func fill(draft *os.File, old fs.FileInfo, data []byte) error {
	if old != nil {
		if err := draft.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if _, err := draft.Write(data); err != nil {
		return err
	}
	return draft.Sync()
}

// follow returns the end of a chain of links, which need not exist. It cleans no
// path, since ".." after a linked folder is not lexical.
func follow(path string) (string, error) {
	for range maxLinks {
		if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil //nolint:nilerr // what is not there is no link
		}
		target, err := os.Readlink(path)
		if err != nil {
			return "", err
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target
		}
		path = target
	}
	return "", errors.New("too many symbolic links")
}

// cause leaves out the name of the draft, which the user never sees.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
