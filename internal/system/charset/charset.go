// Package charset reads text in the encodings that editors and shells save it in.
package charset

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// FromMark drops a byte-order mark, and turns the UTF-16 that one announces into UTF-8.
// It leaves all other bytes as they are, as a C compiler does with those of a literal.
func FromMark(raw []byte) []byte {
	text, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), raw) // bad UTF-16 is replaced, and is no error
	return text
}

// Decode returns a file as valid UTF-8, to be quoted or parsed as JSON.
func Decode(raw []byte) []byte { return []byte(Legible(string(FromMark(raw)))) }

// Legible takes each byte that is not part of a UTF-8 character for Latin-1. x/text lacks that:
// its decoders garble one of the two, and baselines know a line by its characters.
func Legible(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var legible []byte
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 {
			r = rune(text[0])
		}
		legible, text = utf8.AppendRune(legible, r), text[size:]
	}
	return string(legible)
}
