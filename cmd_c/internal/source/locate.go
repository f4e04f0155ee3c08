package source

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/charset"
)

// Locate returns the place of a token in the user's source. For a token that a
// macro made, that is where the macro is used.
func (s *Set) Locate(pos ir.Pos) ir.Position {
	if pos == ir.NoPos {
		return ir.Position{}
	}
	s.locating.Lock()
	defer s.locating.Unlock()
	token := s.tokens[pos-1]
	if _, ok := s.columns[pos]; !ok {
		s.alignLine(int(pos - 1))
	}
	return ir.Position{File: s.files[token.file].name, Line: int(token.line), Column: int(s.columns[pos])}
}

// alignLine finds the columns of the preprocessed line around a token. A
// preprocessor keeps lines but not columns, so they come from the original.
func (s *Set) alignLine(index int) {
	token := s.tokens[index]
	onLine := func(i int) bool {
		return i >= 0 && i < len(s.tokens) && s.tokens[i].file == token.file && s.tokens[i].line == token.line
	}
	first, last := index, index
	for onLine(first - 1) {
		first--
	}
	for onLine(last + 1) {
		last++
	}
	if s.columns == nil {
		s.columns = map[ir.Pos]int32{}
	}
	for i, column := range originalColumns(s.tokens[first:last+1], s.files[token.file].line(token.line)) {
		s.columns[ir.Pos(first+i+1)] = column
	}
}

// line returns the tokens of one line as written, or none if they are not needed or not to be had.
func (f *file) line(number int32) []Token {
	if !f.exact && f.starts == nil {
		f.findLines(original(f.name))
	}
	start, found := f.starts[number]
	if !found {
		return nil
	}
	var tokens []Token
	for token := start.next(); token.Kind != end && token.line == number; token = start.next() {
		tokens = append(tokens, token)
	}
	return tokens
}

func (f *file) findLines(text string) {
	f.starts = map[int32]scanner{}
	for s, line := newScanner(text), int32(0); ; {
		before := *s
		token := s.next()
		if token.Kind == end {
			return
		}
		if token.line != line {
			f.starts[token.line], line = before, token.line
		}
	}
}

func originalColumns(expanded, written []Token) []int32 {
	columns := make([]int32, len(expanded))
	if len(written) == 0 || len(expanded)*len(written) > budget.CAlignmentCells {
		for i, token := range expanded {
			columns[i] = token.column
			if len(written) > 0 {
				columns[i] = written[0].column
			}
		}
		return columns
	}
	partner := commonSubsequence(matchKeys(expanded), matchKeys(written))
	use := macroUses(written, partner)
	previous := -1
	for i, j := range partner {
		switch {
		case j >= 0:
			previous = j
		case previous+1 < len(written) && (previous < 0 || use[previous+1] >= 0):
			j = previous + 1
		default:
			j = previous
		}
		if use[j] >= 0 {
			j = use[j]
		}
		columns[i] = written[j].column
	}
	return columns
}

// A matchKey is what a token must share with its partner. A semicolon inside a macro's
// brackets, as in assert, is not the one that follows the macro's use.
type matchKey struct {
	text  string
	depth int
}

func matchKeys(line []Token) []matchKey {
	keys, depth := make([]matchKey, len(line)), 0
	for i, token := range line {
		switch keys[i].text = charset.Legible(token.Text); token.Text {
		case "(", "{":
			depth++
		case ")", "}":
			depth--
		case ";":
			keys[i].depth = depth
		}
	}
	return keys
}

// commonSubsequence gives each expanded token the index of its written partner, or -1.
func commonSubsequence(expanded, written []matchKey) []int {
	width := len(written) + 1
	longest := make([]int32, (len(expanded)+1)*width)
	for i := len(expanded) - 1; i >= 0; i-- {
		for j := len(written) - 1; j >= 0; j-- {
			at := i*width + j
			longest[at] = max(longest[at+1], longest[at+width])
			if expanded[i] == written[j] {
				longest[at] = longest[at+width+1] + 1
			}
		}
	}
	partner := make([]int, len(expanded))
	j := 0
	for i := range expanded {
		for j < len(written) && expanded[i] != written[j] && longest[i*width+j+1] > longest[(i+1)*width+j] {
			j++
		}
		partner[i] = -1
		if j < len(written) && expanded[i] == written[j] {
			partner[i] = j
			j++
		}
	}
	return partner
}

// macroUses gives each written token the index of the outermost macro name whose
// use it is part of, or -1. A word that the expansion lacks is a macro's name.
func macroUses(written []Token, partner []int) []int {
	kept := make([]bool, len(written))
	for _, j := range partner {
		if j >= 0 {
			kept[j] = true
		}
	}
	use := make([]int, len(written))
	name, depth := -1, 0
	for j, token := range written {
		switch {
		case name >= 0 && token.Text == "(" && (depth > 0 || j == name+1):
			depth++
		case depth > 0 && token.Text == ")":
			depth--
		case depth > 0:
		case token.Kind == Word && !kept[j]:
			name = j
		default:
			name = -1
		}
		use[j] = name
	}
	return use
}
