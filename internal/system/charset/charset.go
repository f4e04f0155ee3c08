// Package charset reads text in the encodings that editors and shells save it in.
package charset

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode reads UTF-8 or UTF-16, and takes anything else for Latin-1. It drops a
// byte-order mark, and reports whether the encoding was other than UTF-8.
func Decode(raw []byte) (decoded []byte, recoded bool) {
	const mark = "\ufeff"
	if order := utf16Order(raw); order != nil {
		units := make([]uint16, len(raw)/2)
		for i := range units {
			units[i] = order.Uint16(raw[2*i:])
		}
		return bytes.TrimPrefix([]byte(string(utf16.Decode(units))), []byte(mark)), true
	}
	raw = bytes.TrimPrefix(raw, []byte(mark))
	return FromLatin1(raw), !utf8.Valid(raw)
}

// FromLatin1 takes each byte that is not part of a UTF-8 character for Latin-1.
func FromLatin1(raw []byte) []byte {
	if utf8.Valid(raw) {
		return raw
	}
	var decoded []byte
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size == 1 {
			r = rune(raw[0])
		}
		decoded, raw = utf8.AppendRune(decoded, r), raw[size:]
	}
	return decoded
}

// IsUTF16 reports whether a file that starts with these four bytes is in UTF-16.
func IsUTF16(start []byte) bool { return utf16Order(start) != nil }

// utf16Order recognises UTF-16 by its mark, or by the ASCII that source code starts with.
func utf16Order(raw []byte) binary.ByteOrder {
	switch {
	case len(raw) < 2:
		return nil
	case raw[0] == 0xff && raw[1] == 0xfe:
		return binary.LittleEndian
	case raw[0] == 0xfe && raw[1] == 0xff:
		return binary.BigEndian
	case len(raw) < 4:
		return nil
	case raw[0] != 0 && raw[1] == 0 && raw[2] != 0 && raw[3] == 0:
		return binary.LittleEndian
	case raw[0] == 0 && raw[1] != 0 && raw[2] == 0 && raw[3] != 0:
		return binary.BigEndian
	}
	return nil
}
