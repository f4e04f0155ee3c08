// Package cache keeps results on disk between runs. It is only ever a shortcut: an entry
// that is damaged or cannot be written is one that is not there.
package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

// A Key is the hash of all that a result depends on.
type Key [sha256.Size]byte

// Sum hashes a list of parts.
func Sum[T string | []byte](parts ...T) Key {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write(binary.AppendUvarint(nil, uint64(len(part))))
		hash.Write([]byte(part))
	}
	return Key(hash.Sum(nil))
}

// String returns the key in hexadecimal.
func (k Key) String() string { return hex.EncodeToString(k[:]) }

// A Cache is a folder of entries, which processes may share. A nil one holds nothing.
type Cache struct {
	folder  string
	program string // the hash of this executable, so that no other build's results are used
}

// Open returns the cache in $HEDDLE_CACHE, or else in the user's cache folder. It returns nil if that is "off".
func Open() *Cache {
	folder := os.Getenv("HEDDLE_CACHE")
	if folder == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return nil
		}
		folder = filepath.Join(base, "heddle", "results")
	}
	if folder == "off" || os.MkdirAll(folder, 0o777) != nil {
		return nil
	}
	program, err := hashExecutable()
	if err != nil {
		return nil
	}
	return &Cache{folder, program}
}

func hashExecutable() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return string(hash.Sum(nil)), errors.Join(err, file.Close())
}

func (c *Cache) path(key Key) string {
	return filepath.Join(c.folder, Sum(c.program, string(key[:])).String()+".heddle")
}

// An entry that has not been used for keepFor is removed. Use is recorded, and entries are
// looked over, at most once in each period.
const (
	keepFor = 5 * 24 * time.Hour
	period  = 12 * time.Hour
)

// Get returns what was put under a key.
func (c *Cache) Get(key Key) (data []byte, ok bool) {
	if c == nil {
		return nil, false
	}
	path := c.path(key)
	entry, err := os.ReadFile(path)
	if err != nil || len(entry) < len(key) {
		return nil, false
	}
	if isOlder(path, period) {
		_ = os.Chtimes(path, time.Time{}, time.Now()) // at worst it is removed early
	}
	data = entry[len(key):]
	sum := Sum(data)
	return data, bytes.Equal(entry[:len(key)], sum[:])
}

// Put stores data behind its checksum, by which Get knows an entry that is half written.
func (c *Cache) Put(key Key, data []byte) {
	if c != nil {
		sum := Sum(data)
		_ = os.WriteFile(c.path(key), append(sum[:], data...), 0o666)
	}
}

var entryName = regexp.MustCompile(`^[0-9a-f]{64}\.heddle$`)

// Trim removes the entries that have fallen out of use, and nothing else in the folder.
func (c *Cache) Trim() {
	if c == nil {
		return
	}
	stamp := filepath.Join(c.folder, "heddle-trimmed")
	if _, err := os.Stat(stamp); err == nil && !isOlder(stamp, period) || os.WriteFile(stamp, []byte("\n"), 0o666) != nil {
		return
	}
	entries, _ := os.ReadDir(c.folder)
	for _, entry := range entries {
		if path := filepath.Join(c.folder, entry.Name()); entryName.MatchString(entry.Name()) && isOlder(path, keepFor) {
			_ = os.Remove(path)
		}
	}
}

func isOlder(path string, age time.Duration) bool {
	info, err := os.Stat(path)
	return err == nil && time.Since(info.ModTime()) > age
}
