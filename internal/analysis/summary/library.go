package summary

import (
	"encoding/binary"
	"errors"

	"github.com/heddle/heddle/internal/ir"
)

// A Library is the encoded summaries of one package. It is a list of records that
// refer to each other by number, so a reader decodes only what it uses. Record 0
// is empty and stands for nothing, and the last is the index.
type Library struct {
	records [][]byte
	index   map[string]int
}

var errCorrupt = errors.New("summary: corrupt library")

// Open reads the outline of what an [Encoder] wrote.
func Open(data []byte) (*Library, error) {
	l := &Library{index: map[string]int{}}
	for len(data) > 0 {
		size, n := binary.Uvarint(data)
		if n <= 0 || size > uint64(len(data)-n) {
			return nil, errCorrupt
		}
		l.records, data = append(l.records, data[n:n+int(size)]), data[n+int(size):]
	}
	if len(l.records) == 0 {
		return nil, errCorrupt
	}
	for index := l.read(len(l.records) - 1); len(index.rest) > 0; {
		key := index.text()
		if l.index[key] = index.int(); index.failed {
			return nil, errCorrupt
		}
	}
	return l, nil
}

// Has reports whether the library has a summary with the key.
func (l *Library) Has(key string) bool { return l.index[key] != 0 }

const (
	ownTypeKey  = "own type"
	unnamedMark = "#" // in the key of a tag that no other program can name
)

// tagKey is where the index keeps a tag's definition.
func tagKey(key string) string { return "tag " + key }

// A reader takes numbers from one record. Past the end it yields zeros.
type reader struct {
	library *Library
	rest    []byte
	failed  bool
}

func (l *Library) read(record int) *reader {
	if record < 0 || record >= len(l.records) {
		return &reader{library: l, failed: true}
	}
	return &reader{library: l, rest: l.records[record]}
}

func (r *reader) number() int64 {
	value, n := binary.Varint(r.rest)
	if n <= 0 {
		r.rest, r.failed = nil, true
		return 0
	}
	r.rest = r.rest[n:]
	return value
}

func (r *reader) int() int { return int(r.number()) }

func (r *reader) text() string { return string(r.library.read(r.int()).rest) }

func (r *reader) flags(flags ...*bool) {
	bits := r.number()
	for i, flag := range flags {
		*flag = bits>>i&1 != 0
	}
}

// A writer builds one record.
type writer []byte

func (w *writer) numbers(values ...int64) {
	for _, value := range values {
		*w = binary.AppendVarint(*w, value)
	}
}

func (w *writer) ints(values ...int) {
	for _, value := range values {
		w.numbers(int64(value))
	}
}

func (w *writer) flags(flags ...bool) {
	bits := 0
	for i, flag := range flags {
		bits |= ir.Bit(flag) << i
	}
	w.ints(bits)
}
