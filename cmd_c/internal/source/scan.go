package source

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Kind is the lexical class of a [Token].
type Kind uint8

// The classes. Keywords are Words.
const (
	Punct Kind = iota
	Word
	Number
	Char
	String
	hashLine // a whole line that starts with #
	comment
	invalid
	end
)

// A Token is one token of C.
type Token struct {
	Text string
	Kind Kind

	origin       origin
	file         int32 // in Set.files
	line, column int32
}

// A scanner splits text into tokens, and drops comments.
type scanner struct {
	text        string
	offset      int
	line        int32
	lineStart   int
	startOfLine bool
	raw         bool // comments are tokens, and a line that starts with # is not one
}

func newScanner(text string) *scanner { return &scanner{text: text, line: 1, startOfLine: true} }

func (s *scanner) next() Token {
	closed := s.skipSpace()
	token := Token{Kind: end, line: s.line, column: int32(s.offset-s.lineStart) + 1}
	rest := s.text[s.offset:]
	length := len(rest)
	switch {
	case !closed:
		token.Kind = invalid
	case rest == "":
	case strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*"):
		token.Kind, length = comment, commentLength(rest)
	case rest[0] == '#' && s.startOfLine && !s.raw:
		token.Kind, length = hashLine, directiveLength(rest)
	default:
		token.Kind, length = measure(rest)
	}
	token.Text = rest[:length]
	s.advance(length)
	s.startOfLine = false
	if token.Kind == Word && strings.Contains(token.Text, `\`) {
		if plain, err := strconv.Unquote(`"` + token.Text + `"`); err == nil {
			token.Text = plain
		}
	}
	if plain, ok := digraphs[token.Text]; ok {
		token.Text = plain
	}
	return token
}

var digraphs = map[string]string{"<:": "[", ":>": "]", "<%": "{", "%>": "}"}

func (s *scanner) advance(length int) {
	for range length {
		s.offset++
		if s.text[s.offset-1] == '\n' {
			s.line++
			s.lineStart = s.offset
		}
	}
}

// skipSpace reports false if it stops at a comment that has no end.
func (s *scanner) skipSpace() bool {
	for s.offset < len(s.text) {
		switch rest := s.text[s.offset:]; {
		case rest[0] == ' ' || rest[0] >= '\t' && rest[0] <= '\r':
			s.startOfLine = s.startOfLine || rest[0] == '\n'
			s.advance(1)
		case strings.HasPrefix(rest, "\\\n"):
			s.advance(2)
		case strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*"):
			length := commentLength(rest)
			if length < 0 || s.raw {
				return length >= 0
			}
			s.advance(length)
		default:
			return true
		}
	}
	return true
}

// commentLength is negative for a comment that has no end.
func commentLength(text string) int {
	if text[1] == '/' {
		return directiveLength(text)
	}
	if length := strings.Index(text[2:], "*/"); length >= 0 {
		return length + 4
	}
	return -1
}

// directiveLength measures a line together with its continuations.
func directiveLength(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '\n' && text[i-1] != '\\' {
			return i
		}
	}
	return len(text)
}

func measure(text string) (Kind, int) {
	if isDigit(text[0]) || text[0] == '.' && len(text) > 1 && isDigit(text[1]) {
		return Number, numberLength(text)
	}
	length := wordLength(text)
	if length < len(text) && (text[length] == '"' || text[length] == '\'') {
		switch text[:length] {
		case "", "L", "u", "U", "u8":
			return measureQuoted(text, length)
		}
	}
	if length > 0 {
		return Word, length
	}
	if strings.IndexByte("()[]{},;?~", text[0]) >= 0 {
		return Punct, 1
	}
	for _, operator := range operators {
		if strings.HasPrefix(text, operator) {
			return Punct, len(operator)
		}
	}
	_, length = utf8.DecodeRuneInString(text)
	return invalid, length
}

var operators = strings.Fields("... <<= >>= -> ++ -- << >> <= >= == != && || *= /= %= += -= &= ^= |= <: :> <% %> * = . & + - ! / % < > ^ | :")

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

func isWordByte(b byte) bool {
	return b|0x20 >= 'a' && b|0x20 <= 'z' || isDigit(b) || b == '_' || b == '$'
}

func wordLength(text string) int {
	length := 0
	for length < len(text) {
		rest := text[length:]
		if isWordByte(rest[0]) || strings.HasPrefix(rest, `\u`) || strings.HasPrefix(rest, `\U`) {
			length++
			continue
		}
		r, size := utf8.DecodeRuneInString(rest)
		if r < utf8.RuneSelf || !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Number) {
			break
		}
		length += size
	}
	return length
}

func numberLength(text string) int {
	for i := 1; i < len(text); i++ {
		switch b, before := text[i], text[i-1]|0x20; {
		case isWordByte(b) || b == '.':
		case (b == '+' || b == '-') && (before == 'e' || before == 'p'):
		case b == '\'' && i+1 < len(text) && isWordByte(text[i+1]):
		default:
			return i
		}
	}
	return len(text)
}

func measureQuoted(text string, open int) (Kind, int) {
	for i := open + 1; i < len(text) && text[i] != '\n'; i++ {
		switch {
		case text[i] == '\\':
			i++
		case text[i] != text[open]:
		case text[i] == '"':
			return String, i + 1
		default:
			return Char, i + 1
		}
	}
	return invalid, open + 1
}
