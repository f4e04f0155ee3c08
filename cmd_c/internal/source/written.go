package source

import (
	"regexp"
	"strings"
)

// A Written is a token or a directive, where it stands in a file before preprocessing.
type Written struct {
	Text       string
	Start, End int // offsets
	Line       int
	Directive  bool
	// Break is the offset after the first line ending between the previous one and this, or 0.
	// One in a comment, or after a backslash, does not count.
	Break int
}

var loneReturn = regexp.MustCompile("\r[^\n]")

// ScanWritten splits the bytes of a file, whatever its line endings.
func ScanWritten(text string) []Written {
	// Each of these keeps the length, and so the offsets.
	text = strings.NewReplacer("\ufeff", "   ", "\\\r\n", " \\\n", "\x1a", " ").Replace(text)
	for loneReturn.MatchString(text) {
		text = loneReturn.ReplaceAllStringFunc(text, func(pair string) string { return "\n" + pair[1:] })
	}
	var written []Written
	for s, last := newScanner(text), 0; ; last = s.offset {
		s.skipSpace()
		start := s.offset
		token := s.next()
		if token.Kind == end {
			return written
		}
		written = append(written, Written{token.Text, start, s.offset, int(token.line), token.Kind == hashLine, lineBreak(text[:start], last)})
	}
}

func lineBreak(text string, from int) int {
	for from < len(text) {
		switch rest := text[from:]; {
		case rest[0] == '\n':
			return from + 1
		case rest[0] == '\\':
			from += 2
		case strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*"):
			from += max(commentLength(rest), 1)
		default:
			from++
		}
	}
	return 0
}

// Line returns the line that a token is on, in the file that its line markers name.
func (t Token) Line() int { return int(t.line) }
