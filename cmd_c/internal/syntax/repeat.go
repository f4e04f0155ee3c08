package syntax

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
)

// Most of each unit of a program is the same headers, and most of those are prototypes that it never uses:
//
//	extern int fputs (const char *__restrict __s, FILE *__restrict __stream);
//
// The first unit that has one declares the symbol. A repeat adds nothing, unless its unit names the function.

// Prototypes remembers those of a program's earlier units, by name. The zero value has none.
type Prototypes struct{ first map[string][]source.Token }

// Repeats lists the prototypes that a unit need not be parsed with, and remembers its others.
func (p *Prototypes) Repeats(unit *source.Unit) (repeats []Span) {
	if p.first == nil {
		p.first = map[string][]source.Token{}
	}
	mentions := map[string]int{}
	for _, token := range unit.Tokens {
		if _, known := p.first[token.Text]; known {
			mentions[token.Text]++
		}
	}
	from, depth := 0, 0
	for i, token := range unit.Tokens {
		if depth += bracket(token.Text); depth != 0 || token.Text != ";" {
			continue
		}
		declaration := unit.Tokens[from : i+1]
		if name := prototypeName(declaration); p.first[name] == nil && name != "" {
			p.first[name] = declaration
		} else if mentions[name] == 1 && slices.EqualFunc(p.first[name], declaration, sameText) {
			repeats = append(repeats, Span{from, i + 1})
		}
		from = i + 1
	}
	return repeats
}

func sameText(a, b source.Token) bool { return a.Text == b.Text }

var (
	// annotations take something in brackets, and are no part of a declarator.
	annotations = strings.Fields("__attribute__ __attribute asm __asm __asm__")
	// declaresMore has the words with which a declaration may do more than name a function of another unit.
	declaresMore = strings.Fields("typedef static struct union enum typeof __typeof __typeof__ _Atomic _Alignas _Static_assert static_assert")
	definers     = strings.Fields("alias __alias__ weakref __weakref__ ifunc __ifunc__ {")
)

// prototypeName returns the function that a declaration names, if it is plainly of one and does nothing else.
func prototypeName(declaration []source.Token) (name string) {
	depth := 0
	for i, token := range declaration[:len(declaration)-1] {
		outside := depth == 0
		depth += bracket(token.Text)
		switch {
		case slices.Contains(definers, token.Text):
			return ""
		case !outside || slices.Contains(annotations, token.Text):
		case token.Text == "(" && i > 0 && slices.Contains(annotations, declaration[i-1].Text):
		case name != "":
			return ""
		case token.Text == "(" && i > 1 && declaration[i-1].Kind == source.Word && !slices.Contains(typeWords, declaration[i-1].Text):
			name = declaration[i-1].Text
		case token.Text != "*" && (token.Kind != source.Word || slices.Contains(declaresMore, token.Text)):
			return ""
		}
	}
	return name
}
