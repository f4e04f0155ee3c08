package rewrite

import (
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/ir"
)

// A span is the preprocessed tokens from first to last.
type span struct{ first, last ir.Pos }

func (s span) contains(other span) bool { return s.first <= other.first && other.last <= s.last }

// A piece is what the user wrote for some tokens: the token itself, or uses of macros.
type piece struct {
	span
	written  []source.Written
	previous int // the index in File.written of what stands before it
}

func (p *piece) start() int { return p.written[0].Start }
func (p *piece) end() int   { return p.written[len(p.written)-1].End }

func (f *File) pieceAt(pos ir.Pos) *piece {
	if pos < 1 || int(pos) >= len(f.pieces) {
		return nil
	}
	return f.pieces[pos]
}

var lineDirective = regexp.MustCompile(`^#\s*(line\b|\d)`)

// align matches the tokens of the file with what is written, a few lines at a time.
func (f *File) align() error {
	tokens := f.unit.Unit.Tokens
	f.pieces = make([]*piece, len(tokens)+1)
	if f.isPreprocessed() {
		f.alignOneToOne()
		return nil
	}
	byLine := map[int][]ir.Pos{}
	for i, token := range tokens {
		if pos := ir.Pos(i + 1); f.unit.Source.InInput(pos) {
			byLine[token.Line()] = append(byLine[token.Line()], pos)
		}
	}
	for from := 0; from < len(f.written); {
		first := f.written[from]
		if first.Directive && lineDirective.MatchString(first.Text) {
			at := ir.Position{File: f.path, Line: first.Line, Column: 1}
			return &source.Error{Position: at, Message: "a file that renumbers its lines cannot be rewritten; " + preprocessFirst}
		}
		to := from + 1
		if !first.Directive {
			to = f.endOfChunk(from, byLine)
			var expanded []ir.Pos
			for line := first.Line; line <= f.written[to-1].Line; line++ {
				expanded = append(expanded, byLine[line]...)
			}
			f.alignChunk(from, to, expanded)
		}
		from = to
	}
	return nil
}

const preprocessFirst = "preprocess it with cc -E into a .i file, and rewrite that"

func (f *File) alignOneToOne() {
	pos := ir.Pos(1)
	for i, w := range f.written {
		if !w.Directive && int(pos) < len(f.pieces) {
			f.addPiece(span{pos, pos}, i, i+1)
			pos++
		}
	}
}

func (f *File) addPiece(tokens span, from, to int) {
	p := &piece{span: tokens, written: f.written[from:to], previous: from - 1}
	for pos := tokens.first; pos <= tokens.last; pos++ {
		f.pieces[pos] = p
	}
}

// endOfChunk returns the end of a line, or of the lines that the arguments of a macro on it may take.
func (f *File) endOfChunk(from int, byLine map[int][]ir.Pos) int {
	endOfLine := func(at int) int {
		for at++; at < len(f.written) && f.written[at].Break == 0; {
			at++
		}
		return at
	}
	to, expanded := endOfLine(from), byLine[f.written[from].Line]
	if len(expanded) == 0 || slices.EqualFunc(f.written[from:to], expanded, f.isSame) {
		return to
	}
	for to < len(f.written) && !f.written[to].Directive && (isOpen(f.written[from:to]) || f.written[to].Text == "(") {
		to = endOfLine(to)
	}
	return to
}

func (f *File) isSame(w source.Written, pos ir.Pos) bool { return w.Text == f.token(pos) }

func isOpen(written []source.Written) bool {
	depth := 0
	for _, w := range written {
		if w.Text == "(" {
			depth++
		} else if w.Text == ")" && depth > 0 {
			depth--
		}
	}
	return depth > 0
}

// alignChunk matches both ends token by token. All from the first macro to the last is one piece.
func (f *File) alignChunk(from, to int, expanded []ir.Pos) {
	for ; from < to && len(expanded) > 0 && f.isSame(f.written[from], expanded[0]); from, expanded = from+1, expanded[1:] {
		f.addPiece(span{expanded[0], expanded[0]}, from, from+1)
	}
	if from == to || len(expanded) == 0 {
		return
	}
	tail := 0
	for tail < to-from-1 && tail < len(expanded) && f.isSame(f.written[to-1-tail], expanded[len(expanded)-1-tail]) {
		tail++
	}
	for tail > 0 && (isOpen(f.written[from:to-tail]) || f.written[to-tail].Text == "(") {
		tail--
	}
	if tail < len(expanded) {
		f.addPiece(span{expanded[0], expanded[len(expanded)-1-tail]}, from, to-tail)
	}
	for i, pos := range expanded[len(expanded)-tail:] {
		f.addPiece(span{pos, pos}, to-tail+i, to-tail+i+1)
	}
}

// A patch replaces some tokens. Its text may render the same tokens, or some of them, with the patches within.
type patch struct {
	span
	text   func() string
	active bool
}

// A printer renders tokens as they were written, but for its patches.
type printer struct {
	*File
	patches map[ir.Pos][]*patch // by first token; the outermost first
}

// patch adds a patch, which lies outside any earlier one of the same tokens.
func (p *printer) patch(tokens span, text func() string) {
	list := p.patches[tokens.first]
	at, _ := slices.BinarySearchFunc(list, tokens.last, func(other *patch, last ir.Pos) int { return int(last - other.last) })
	p.patches[tokens.first] = slices.Insert(list, at, &patch{span: tokens, text: text})
}

func (p *printer) patchWithin(first, last ir.Pos) *patch {
	for _, candidate := range p.patches[first] {
		if !candidate.active && candidate.last <= last {
			return candidate
		}
	}
	return nil
}

func (p *printer) isPatched(tokens span) bool {
	for pos := tokens.first; pos <= tokens.last; pos++ {
		if slices.ContainsFunc(p.patches[pos], func(candidate *patch) bool { return !candidate.active }) {
			return true
		}
	}
	return false
}

func (p *printer) render(tokens span) string {
	var text strings.Builder
	previous := ir.NoPos
	for pos := tokens.first; pos <= tokens.last; pos++ {
		own := p.pieceAt(pos)
		if own == nil {
			continue
		}
		if previous != ir.NoPos {
			text.WriteString(p.spaceBetween(previous, pos))
		}
		if found := p.patchWithin(pos, tokens.last); found != nil {
			found.active = true
			text.WriteString(found.text())
			found.active, pos = false, found.last
		} else if pos == own.first && tokens.contains(own.span) && !p.isPatched(own.span) {
			text.WriteString(p.Text[own.start():own.end()])
			pos = own.last
		} else {
			text.WriteString(p.token(pos))
		}
		previous = pos
	}
	return text.String()
}

func (f *File) spaceBetween(left, right ir.Pos) string {
	if a, b := f.pieceAt(left), f.pieceAt(right); a != b {
		return f.Text[a.end():b.start()]
	}
	return f.spacing(left, right)
}

func (f *File) spacing(left, right ir.Pos) string {
	a, b := f.token(left), f.token(right)
	if slices.Contains([]string{"(", "[", "->"}, a) || slices.Contains([]string{")", "[", "]", ",", ";", "->"}, b) {
		return ""
	}
	return " "
}

// expanded spells some tokens on one line, with no patch.
func (f *File) expanded(tokens span) string {
	text := f.token(tokens.first)
	for pos := tokens.first + 1; pos <= tokens.last; pos++ {
		text += f.spacing(pos-1, pos) + f.token(pos)
	}
	return text
}

// renderAll returns the whole file.
func (p *printer) renderAll() string {
	own := slices.DeleteFunc(slices.Clone(p.pieces), func(candidate *piece) bool { return candidate == nil })
	if len(own) == 0 {
		return p.Text
	}
	first, last := own[0], own[len(own)-1]
	return p.Text[:first.start()] + p.render(span{first.first, last.last}) + p.Text[last.end():]
}
