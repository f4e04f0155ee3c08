// Package randomtest writes random programs in Go and in C, and judges heddle's answers on them.
//
// A [Grammar] is an archive that both languages share. The name of each section gives its
// kind, perhaps a family, and perhaps the one language that it is for.
//
//	forms FAMILY   statements, separated by blank lines; the family "program" holds the roots
//	choices        name = alternative ; alternative, of which "name ~" keeps a few for each program
//	macros         name = text, in which #1, #2 and #3 are the arguments
//	declarations   name = text, which is written if the program mentions the name
//
// In a form, $name is one draw of a choice and $name2 another, $u is a number that no other
// form has, and @name<a,b> is a macro. The line "..." is a block of any statements, and
// "...family" is one statement of that family. What comes before the line "^" goes to the top level.
package randomtest

import (
	_ "embed"
	"slices"
	"strings"

	"golang.org/x/tools/txtar"
)

// A Language is one that programs are written in.
type Language string

// The languages, as their files end.
const (
	Go Language = "go"
	C  Language = "c"
)

var (
	//go:embed concurrent.txtar
	concurrent []byte
	//go:embed protocols.txtar
	protocols []byte
	//go:embed ownership.txtar
	ownership []byte
	//go:embed sequential.txtar
	sequential []byte
)

// Concurrent returns the grammar of small programs with threads, many of which race, block or fail.
func Concurrent(language Language) *Grammar { return parse(language, 12, concurrent, protocols) }

// Ownership returns the grammar of programs whose threads share objects by a reference count or a list.
func Ownership(language Language) *Grammar {
	g := parse(language, 12, concurrent, protocols, ownership)
	g.forms[rootFamily] = g.forms["owners"]
	return g
}

// Sequential returns the grammar of deterministic programs that leave a checksum in the variable sum.
func Sequential(language Language) *Grammar { return parse(language, 30, sequential) }

// A Grammar describes programs in one language.
type Grammar struct {
	language     Language
	size         int // roughly how many statements a program has at most
	forms        map[string][]string
	optional     []string // the families of which each program uses a few
	choices      map[string][]string
	narrowed     []string // the choices of which each program uses a few alternatives
	macros       map[string]string
	declarations []declaration
}

type declaration struct{ name, text string }

// The families with a fixed meaning. One whose name ends in "!" is used only where a form names it.
const (
	rootFamily  = "program"
	basicFamily = "basic" // every program uses it
)

func parse(language Language, size int, archives ...[]byte) *Grammar {
	g := &Grammar{language: language, size: size, forms: map[string][]string{}, choices: map[string][]string{}, macros: map[string]string{}}
	var sections []txtar.File
	for _, archive := range archives {
		sections = append(sections, txtar.Parse(archive).Files...)
	}
	for _, section := range sections {
		words := strings.Fields(section.Name)
		if last := Language(words[len(words)-1]); (last == Go || last == C) && last != language {
			continue
		}
		text := strings.TrimSpace(string(section.Data))
		if words[0] == "forms" {
			g.addForms(words[1], strings.Split(text, "\n\n"))
			continue
		}
		for line := range strings.SplitSeq(text, "\n") {
			g.define(words[0], line)
		}
	}
	return g
}

func (g *Grammar) addForms(family string, forms []string) {
	name, onRequest := strings.CutSuffix(family, "!")
	g.forms[name] = append(g.forms[name], forms...)
	if !onRequest && name != rootFamily && name != basicFamily && !slices.Contains(g.optional, name) {
		g.optional = append(g.optional, name)
	}
}

func (g *Grammar) define(kind, line string) {
	name, text, _ := strings.Cut(line, " =")
	text = strings.ReplaceAll(strings.TrimSpace(text), `\n`, "\n")
	switch kind {
	case "choices":
		name, narrowed := strings.CutSuffix(name, " ~")
		if narrowed {
			g.narrowed = append(g.narrowed, name)
		}
		g.choices[name] = append(g.choices[name], strings.Split(text, " ; ")...)
	case "macros":
		g.macros[name] = text
	case "declarations":
		g.declarations = append(g.declarations, declaration{name, text})
	default:
		panic("unknown section " + kind)
	}
}
