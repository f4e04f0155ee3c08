package rewrite

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/internal/ir"
)

// An opening is a place between two statements where a line can go.
type opening struct {
	pos    ir.Pos // of the token before it
	offset int    // in the text, just after that token
	line   int    // the offset of the new line, or 0 if the statements share theirs
	indent string
	body   *span // the statement that needs braces for it, if any
	loops  int   // how many it is in
}

type insertion struct {
	offset int
	text   string
	rank   int // among those at one offset
}

func blockItems(block *node) (items []*node) {
	for list := block.child(block.syntax.(*cc.CompoundStatement).BlockItemList); list != nil; {
		item := list.syntax.(*cc.BlockItemList)
		items, list = append(items, list.child(item.BlockItem)), list.child(item.BlockItemList)
	}
	return items
}

// openings returns the places in the file's functions, the most welcome first: one that needs no
// braces, runs less often, and comes later.
func (f *File) openings() (found []*opening) {
	for _, root := range f.roots {
		root.walk(func(n *node) bool {
			switch n.syntax.(type) {
			case *cc.CompoundStatement:
				found = append(found, f.openingsInBlock(n)...)
			case *cc.Statement:
				found = append(found, f.openingsAround(n)...)
			case cc.ExpressionNode:
				return false
			}
			return true
		})
	}
	found = slices.DeleteFunc(found, func(o *opening) bool { return o == nil })
	slices.SortStableFunc(found, func(a, b *opening) int {
		return cmp.Or(cmp.Compare(ir.Bit(a.body != nil), ir.Bit(b.body != nil)), cmp.Compare(a.loops, b.loops), cmp.Compare(b.pos, a.pos))
	})
	return found
}

func (f *File) openingsInBlock(block *node) (found []*opening) {
	isSwitch := block.parent.parent != nil && f.token(block.parent.parent.first) == "switch"
	items := blockItems(block)
	if len(items) > 0 && !isSwitch && f.token(block.first+1) != "__label__" {
		found = append(found, f.openingAfter(block.first, items[0].first, block))
	}
	for _, item := range items {
		// An attribute alone, which the parser is not shown, marks a fall through to the label that must follow it.
		if before := f.token(item.first - 1); f.token(item.first) != ";" || before != ")" && before != "]" {
			found = append(found, f.openingAfter(f.extent(item).last, item.first, block))
		}
	}
	return found
}

// openingsAround is for a statement after a label, or one that is the body of another with no braces.
func (f *File) openingsAround(statement *node) []*opening {
	tokens, owner := f.extent(statement), statement.parent
	for isLabelled(owner) {
		owner = owner.parent.parent
	}
	_, inBlock := owner.syntax.(*cc.BlockItem)
	switch {
	case f.token(tokens.first) == "{" || inBlock && !isLabelled(statement.parent):
		return nil
	case inBlock:
		return []*opening{f.openingAfter(tokens.first-1, tokens.first, statement)}
	}
	before, after := f.openingsOfBody(tokens, statement)
	return []*opening{before, after}
}

func (f *File) openingsOfBody(body span, within *node) (before, after *opening) {
	before, after = f.openingAfter(body.first-1, body.first, within), f.openingAfter(body.last, body.first, within)
	if before == nil || after == nil {
		return nil, nil
	}
	if before.body, after.body = &body, &body; before.line == 0 || after.line == 0 {
		before.line, after.line = 0, 0
	}
	return before, after
}

func isLabelled(n *node) bool {
	_, ok := n.syntax.(*cc.LabeledStatement)
	return ok
}

var endsCondition = regexp.MustCompile(`^#\s*endif`)

// openingAfter returns nil within the use of a macro. The line is indented like the one with the model.
func (f *File) openingAfter(pos, model ir.Pos, within *node) *opening {
	before := f.pieceAt(pos)
	if before == nil || before.last != pos || f.pieceAt(model) == nil {
		return nil
	}
	o := &opening{pos: pos, offset: before.end(), indent: f.indentAt(f.pieceAt(model).start())}
	for loop := enclosing[*cc.IterationStatement](within); loop != nil; loop = enclosing[*cc.IterationStatement](loop.parent) {
		o.loops++
	}
	rest := f.written[before.previous+1+len(before.written):]
	for len(rest) > 1 && rest[0].Directive && endsCondition.MatchString(rest[0].Text) {
		rest = rest[1:] // so that the fence does not depend on the condition
	}
	if len(rest) > 0 {
		o.line = rest[0].Break
	}
	return o
}

func (f *File) indentAt(offset int) string {
	line := f.Text[strings.LastIndexAny(f.Text[:offset], "\r\n")+1:]
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

// isUsable reports whether a fence there changes no line, but by the braces that it needs.
func (o *opening) isUsable() bool { return o.line != 0 || o.body != nil }

// withMarkers puts a statement in each opening, and keeps every token on its line.
func (f *File) withMarkers(openings []*opening, marker func(int) string) string {
	var list []insertion
	for i, o := range openings {
		list = append(list, insertion{o.offset, " " + marker(i), o.rank()})
	}
	for _, body := range bodiesOf(openings) {
		list = append(list, insertion{f.pieceAt(body.first - 1).end(), " {", opens}, insertion{f.pieceAt(body.last).end(), " }", closes(body)})
	}
	return f.insert(list)
}

// At one offset, an opening brace comes first. Then come, from the inside out, each body's last
// fence and its closing brace, and last a fence of the block around them all.
const opens = -1 << 30

func closes(body span) int { return -2*int(body.first) + 1 }

func (o *opening) rank() int {
	if o.body == nil {
		return 0
	}
	return closes(*o.body) - 1
}

func bodiesOf(openings []*opening) (bodies []span) {
	for _, o := range openings {
		if o.body != nil && !slices.Contains(bodies, *o.body) {
			bodies = append(bodies, *o.body)
		}
	}
	return bodies
}

// withLines puts a line in each opening. Braces get lines of their own too, unless the body shares its lines.
func (f *File) withLines(openings []*opening, line func(int) string) string {
	var list []insertion
	add := func(o *opening, indent, text string, rank int) {
		if o.line != 0 {
			list = append(list, insertion{o.line, indent + text + f.newline(), rank})
		} else {
			list = append(list, insertion{o.offset, " " + text, rank})
		}
	}
	for i, o := range openings {
		add(o, cmp.Or(o.indent, "  "), line(i), o.rank())
	}
	for _, body := range bodiesOf(openings) {
		indent := f.indentAt(f.startOfOwner(body))
		before, after := f.openingsOfBody(body, nil)
		add(before, indent, "{", opens)
		add(after, indent, "}", closes(body))
	}
	return f.insert(list)
}

// startOfOwner returns the offset of the keyword that a body belongs to.
func (f *File) startOfOwner(body span) int {
	before := f.written[:f.pieceAt(body.first).previous+1]
	for _, w := range slices.Backward(before) {
		if slices.Contains([]string{"if", "else", "for", "while", "do", "switch"}, w.Text) {
			return w.Start
		}
	}
	return f.pieceAt(body.first).start()
}

func (f *File) insert(list []insertion) string {
	slices.SortStableFunc(list, func(a, b insertion) int { return cmp.Or(cmp.Compare(a.offset, b.offset), cmp.Compare(a.rank, b.rank)) })
	var text strings.Builder
	done := 0
	for _, next := range list {
		text.WriteString(f.Text[done:next.offset] + next.text)
		done = next.offset
	}
	return text.String() + f.Text[done:]
}
