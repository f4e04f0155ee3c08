// Package cache keeps results on disk between runs. It is only ever a shortcut: an entry
// that is damaged or cannot be written is one that is not there.
//
// The store is that of the go command, in which an action's hash leads to the hash of its output.
// The library has no client for GOCACHEPROG, whose protocol uses the same two hashes.
package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"os"
	"path/filepath"

	store "github.com/rogpeppe/go-internal/cache"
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
	store   *store.Cache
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
	own := filepath.Join(folder, "heddle-store") // the store overwrites and removes files, and the folder may hold others
	if folder == "off" || os.MkdirAll(own, 0o777) != nil {
		return nil
	}
	entries, err := store.Open(own)
	program, hashErr := hashExecutable()
	if err != nil || hashErr != nil {
		return nil
	}
	return &Cache{entries, program}
}

func hashExecutable() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	hash, err := store.FileHash(path)
	return string(hash[:]), err
}

func (c *Cache) action(key Key) store.ActionID { return store.Subkey(store.ActionID(key), c.program) }

// Get returns what was put under a key.
func (c *Cache) Get(key Key) (data []byte, ok bool) {
	if c == nil {
		return nil, false
	}
	data, _, err := c.store.GetBytes(c.action(key))
	return data, err == nil
}

// Put stores data under a key.
func (c *Cache) Put(key Key, data []byte) {
	if c != nil {
		// Not PutBytes, which panics under GODEBUG=gocacheverify=1: gob gives equal values different bytes.
		_, _, _ = c.store.PutNoVerify(c.action(key), bytes.NewReader(data))
	}
}

// Trim removes the entries that have not been used for five days.
func (c *Cache) Trim() {
	if c != nil {
		_ = c.store.Trim()
	}
}
