package randomtest

import (
	"regexp"
	"slices"
	"strings"
)

// A Program is a tree of statements, so that it stays valid when some are taken out.
type Program struct {
	grammar *Grammar
	root    *statement
}

type statement struct {
	lines  []string
	blocks [][]*statement // one for each line that is a blockMark
}

var identifier = regexp.MustCompile(`[A-Za-z_]\w*`)

// Source returns the program's text, which needs no preprocessor.
func (p *Program) Source() string {
	var top strings.Builder
	main := p.root.write(&top)
	text := top.String() + main
	mentioned := map[string]bool{}
	mention := func(text string) {
		for _, name := range identifier.FindAllString(text, -1) {
			mentioned[name] = true
		}
	}
	mention(text)
	for _, d := range slices.Backward(p.grammar.declarations) {
		if mentioned[d.name] {
			mention(d.text)
			text = d.text + "\n" + text
		}
	}
	if p.grammar.language == Go {
		return "package main\n" + text
	}
	return text
}

// write returns a statement's text, and adds its functions to the top level after those that they call.
func (s *statement) write(top *strings.Builder) string {
	var text strings.Builder
	blocks := s.blocks
	for _, line := range s.lines {
		switch line {
		case blockMark:
			for _, inner := range blocks[0] {
				text.WriteString(inner.write(top))
			}
			blocks = blocks[1:]
		case topLevelMark:
			top.WriteString(text.String())
			text.Reset()
		default:
			text.WriteString(line + "\n")
		}
	}
	return text.String()
}

// Shrink takes statements out of the program for as long as it still fails.
func (p *Program) Shrink(fails func(*Program) bool) {
	for smaller := true; smaller; {
		smaller = p.root.shrink(func() bool { return fails(p) })
	}
}

// shrink makes one change that keeps the failure, and reports whether there is one.
func (s *statement) shrink(fails func() bool) bool {
	for b, block := range s.blocks {
		for i, inner := range block {
			for _, replacement := range slices.Concat([][]*statement{nil}, inner.blocks, [][]*statement{slices.Concat(inner.blocks...)}) {
				if s.blocks[b] = slices.Concat(block[:i], replacement, block[i+1:]); fails() {
					return true
				}
			}
			if s.blocks[b] = block; inner.shrink(fails) {
				return true
			}
		}
	}
	return false
}
