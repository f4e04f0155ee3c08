// Package cache keeps results between runs, in a folder or through the program that GOCACHEPROG
// names. It is only ever a shortcut: an entry that is damaged or cannot be written is one that is not there.
package cache

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	disk "github.com/rogpeppe/go-internal/cache"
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

// A Cache holds entries, which processes may share. A nil one holds nothing.
type Cache struct {
	store store
	build string // see [identity]
}

type store interface {
	get(Key) (data []byte, ok bool)
	put(Key, []byte)
	close()
}

// Open returns the cache in $HEDDLE_CACHE, or nil if that is "off". If it is not set, the cache is
// the go command's GOCACHEPROG, which serves until ctx ends, or else is in the user's cache folder.
func Open(ctx context.Context) *Cache {
	if os.Getenv(variable) == "" {
		if line, _ := exec.CommandContext(ctx, "go", "env", "GOCACHEPROG").Output(); len(bytes.TrimSpace(line)) > 0 {
			return newCache(startProgram(ctx, strings.TrimSpace(string(line))))
		}
	}
	return OpenFolder()
}

const variable = "HEDDLE_CACHE"

// OpenFolder is [Open] with no regard to GOCACHEPROG.
func OpenFolder() *Cache {
	place := os.Getenv(variable)
	if place == "" {
		users, err := os.UserCacheDir()
		if err != nil {
			return nil
		}
		place = filepath.Join(users, "heddle", "results")
	}
	if place == "off" {
		return nil
	}
	return newCache(openFolder(place))
}

func newCache(entries store, err error) *Cache {
	if err != nil {
		return nil
	}
	build, err := identity()
	if err != nil {
		entries.close()
		return nil
	}
	return &Cache{entries, build}
}

// identity tells builds of heddle apart, so that none uses the results of another. One that
// was installed from published modules alone is the same wherever it was built.
func identity() (string, error) {
	isLocal := func(module *debug.Module) bool { return module.Sum == "" }
	if info, ok := debug.ReadBuildInfo(); ok && !isLocal(&info.Main) && !slices.ContainsFunc(info.Deps, isLocal) {
		info.Settings = nil
		return info.String(), nil
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	hash, err := disk.FileHash(path)
	return string(hash[:]), err
}

// Get returns what was put under a key.
func (c *Cache) Get(key Key) (data []byte, ok bool) {
	if c == nil {
		return nil, false
	}
	return c.store.get(Sum(c.build, string(key[:])))
}

// Put stores data under a key.
func (c *Cache) Put(key Key, data []byte) {
	if c != nil {
		c.store.put(Sum(c.build, string(key[:])), data)
	}
}

// Close ends the use of the cache.
func (c *Cache) Close() {
	if c != nil {
		c.store.close()
	}
}

// A folder is a store like the go command's own.
type folder struct{ entries *disk.Cache }

func openFolder(path string) (store, error) {
	own := filepath.Join(path, "heddle-store") // the store overwrites and removes files, and the folder may hold others
	if err := os.MkdirAll(own, 0o777); err != nil {
		return nil, err
	}
	entries, err := disk.Open(own)
	return folder{entries}, err
}

func (f folder) get(key Key) ([]byte, bool) {
	data, _, err := f.entries.GetBytes(disk.ActionID(key))
	return data, err == nil
}

func (f folder) put(key Key, data []byte) {
	// Not PutBytes, which panics under GODEBUG=gocacheverify=1: gob gives equal values different bytes.
	_, _, _ = f.entries.PutNoVerify(disk.ActionID(key), bytes.NewReader(data))
}

// close removes the entries that have not been used for five days.
func (f folder) close() { _ = f.entries.Trim() }
