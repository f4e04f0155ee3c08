package excerpt

import (
	"regexp"
	"slices"
	"strings"
)

// Class is the kind of a token.
type Class string

// The classes, in the order of their groups in tokenPattern.
const (
	Comment Class = "comment"
	Literal Class = "literal" // a string or a character
	Number  Class = "number"
	Word    Class = "word"
	Space   Class = "space"
	Symbol  Class = "symbol"
)

var (
	classes      = []Class{Comment, Literal, Number, Word, Space, Symbol}
	tokenPattern = regexp.MustCompile(`(//.*|/\*.*?(?:\*/|$))` +
		`|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])+'|` + "`[^`]*`" + `)` +
		`|(\d[\w.]*)|([\pL_$][\pL\pN\pM_$]*)|(\s+)|(->|<-|\+\+|--|[-+*/%&|^:=!<>]=|(?s:.))`)
)

// A Token is a piece of a line, split as Go and C both would. One line alone cannot
// show that it lies inside a longer comment or string.
type Token struct {
	Class Class
	Text  string
	Start int // in bytes
}

// End returns the offset just after the token.
func (t Token) End() int { return t.Start + len(t.Text) }

// Tokens splits a line, and leaves none of it out.
func Tokens(line string) []Token {
	var tokens []Token
	for _, match := range tokenPattern.FindAllStringSubmatchIndex(line, -1) {
		for i, class := range classes {
			if match[2*i+2] >= 0 {
				tokens = append(tokens, Token{class, line[match[0]:match[1]], match[0]})
			}
		}
	}
	return tokens
}

// Span returns the byte offsets of what a column points at: a token, or a chain of
// names such as c.stats->hits. Without a column it is the line, less its indentation.
func Span(line string, column int) (start, end int) {
	tokens := Tokens(line)
	first := slices.IndexFunc(tokens, func(t Token) bool { return t.Start < column && column <= t.End() })
	if first < 0 {
		end = len(strings.TrimRight(line, " \t"))
		return end - len(strings.TrimLeft(line[:end], " \t")), end
	}
	selects := func(i int) bool {
		return i > 0 && i+1 < len(tokens) && (tokens[i].Text == "." || tokens[i].Text == "->") &&
			tokens[i-1].Class == Word && tokens[i+1].Class == Word
	}
	if selects(first) {
		first++
	}
	last := first
	for selects(first - 1) {
		first -= 2
	}
	for selects(last + 1) {
		last += 2
	}
	return tokens[first].Start, tokens[last].End()
}

// Code returns a line without its comments, and with single spaces.
func Code(line string) string {
	var text strings.Builder
	for _, token := range Tokens(line) {
		if token.Class != Comment {
			text.WriteString(token.Text)
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}
