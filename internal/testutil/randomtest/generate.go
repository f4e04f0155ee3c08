package randomtest

import (
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	blockMark     = "..."
	topLevelMark  = "^"
	maxNesting    = 4
	maxExpression = 3 // how deeply choices may refer to choices
)

var (
	choiceUse = regexp.MustCompile(`\$[a-z]+[0-9]?`)
	macroUse  = regexp.MustCompile(`@(\w+)(?:<([^<>]*)>)?`)
)

// A generator makes one program. It uses only a few families and variables, so that
// its statements meet each other (Groce et al., "Swarm testing", 2012).
type generator struct {
	*Grammar
	random   *rand.Rand
	families []string
	choices  map[string][]string
	made     int
}

// Generate returns the program for a seed.
func (g *Grammar) Generate(seed int) *Program {
	gen := &generator{Grammar: g, random: rand.New(rand.NewPCG(uint64(seed), 1)), choices: maps.Clone(g.choices)}
	gen.families = append(gen.few(g.optional, g.size/4), basicFamily)
	for _, name := range g.narrowed {
		gen.choices[name] = gen.few(g.choices[name], 3)
	}
	return &Program{grammar: g, root: gen.statement(gen.pick(g.forms[rootFamily]), 0)}
}

func (g *generator) pick(list []string) string { return list[g.random.IntN(len(list))] }

func (g *generator) few(list []string, most int) []string {
	some := make([]string, 1+g.random.IntN(most))
	for i := range some {
		some[i] = g.pick(list)
	}
	return some
}

func (g *generator) statement(form string, depth int) *statement {
	g.made++
	s := &statement{}
	for line := range strings.SplitSeq(g.expand(form, 0), "\n") {
		if family, isBlock := strings.CutPrefix(line, blockMark); isBlock {
			s.blocks, line = append(s.blocks, g.block(family, depth+1)), blockMark
		}
		s.lines = append(s.lines, line)
	}
	return s
}

func (g *generator) block(family string, depth int) []*statement {
	if family != "" {
		return []*statement{g.statement(g.pick(g.forms[family]), depth-1)}
	}
	count := 1 + g.random.IntN(1+g.size/12)
	if g.made > g.size {
		count = 1
	}
	block := make([]*statement, count)
	for i := range block {
		block[i] = g.statement(g.anyForm(depth), depth)
	}
	return block
}

// anyForm favours nesting near the top of the program, and plain statements below.
func (g *generator) anyForm(depth int) string {
	for {
		family := g.pick(g.families)
		if g.random.IntN(maxNesting+1) < depth-1 {
			family = basicFamily
		}
		if form := g.pick(g.forms[family]); depth < maxNesting && g.made < 2*g.size || !strings.Contains(form, blockMark) {
			return form
		}
	}
}

// expand replaces the choices and macros in a text.
func (g *generator) expand(text string, depth int) string {
	drawn := map[string]string{"$u": strconv.Itoa(g.made)}
	for strings.ContainsAny(text, "$@") {
		text = choiceUse.ReplaceAllStringFunc(text, func(use string) string {
			if _, known := drawn[use]; !known {
				drawn[use] = g.draw(strings.TrimRight(use[1:], "0123456789"), depth)
			}
			return drawn[use]
		})
		text = macroUse.ReplaceAllStringFunc(text, g.macro)
	}
	return text
}

func (g *generator) draw(name string, depth int) string {
	alternatives := g.choices[name]
	if len(alternatives) == 0 {
		panic("unknown choice " + name)
	}
	if depth >= maxExpression {
		alternatives = slices.DeleteFunc(slices.Clone(alternatives), func(text string) bool { return strings.Contains(text, "$"+name) })
	}
	return g.expand(g.pick(alternatives), depth+1)
}

func (g *generator) macro(use string) string {
	parts := macroUse.FindStringSubmatch(use)
	text, known := g.macros[parts[1]]
	if !known {
		panic("unknown macro " + use)
	}
	for i, argument := range strings.Split(parts[2], ",") {
		text = strings.ReplaceAll(text, "#"+strconv.Itoa(i+1), argument)
	}
	return text
}
