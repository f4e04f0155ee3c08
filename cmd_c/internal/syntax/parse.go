// Package syntax parses preprocessed tokens with modernc.org/cc/v4.
//
// It hands cc a simpler spelling of the same program: attributes are set aside,
// newer keywords get their older names, and literals become placeholders. Each
// of cc's tokens leads back to the real one through [File.Token]. Only cc's
// parser is used. Names and types are resolved by package sema.
package syntax

import (
	"fmt"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/ir"
)

// A Token is a token as the user wrote it. Adjacent string literals make one.
type Token struct {
	Text   string
	Kind   source.Kind
	Pos    ir.Pos
	Pieces []source.Token // a String's literals
}

// A File is a parsed translation unit.
type File struct {
	Declarations []*cc.ExternalDeclaration
	Options      source.Options
	Weak         []Weak
	Renamed      map[string]string // the names that the linker knows by another
	Gaps         []Gap             // by rising position

	tokens     []Token
	offsets    []int                // of each token in the text that cc read
	attributes map[int][]*Attribute // by the token that they stand before
	packings   []packing
}

// A Weak is a #pragma weak. With a Target, it defines Name as an alias.
type Weak struct {
	Pos          ir.Pos
	Name, Target string
}

// A Gap is a pragma or an attribute that is neither modelled nor known to be harmless.
type Gap struct {
	Pos      ir.Pos
	What     string
	IsPragma bool
}

func (f *File) skip(pos ir.Pos, pragma string) { f.Gaps = append(f.Gaps, Gap{pos, pragma, true}) }

// Parse parses a translation unit of the set, but for what [Prototypes.Repeats] has listed.
func Parse(set *source.Set, unit *source.Unit, omitted ...Span) (*File, error) {
	if err := checkNesting(set, unit); err != nil {
		return nil, err
	}
	fixed := fixUp(unit, omitted)
	file := &File{tokens: fixed.out, attributes: fixed.attributes, Options: unit.Options, Renamed: map[string]string{}, Gaps: fixed.gaps}
	file.readPragmas(unit.Pragmas)
	for i := range file.Gaps { // a pragma may be the last thing in the unit
		file.Gaps[i].Pos = min(file.Gaps[i].Pos, unit.First+ir.Pos(len(unit.Tokens))-1)
	}
	slices.SortStableFunc(file.Gaps, func(a, b Gap) int { return int(a.Pos - b.Pos) })
	declarations, err := file.parse(len(file.tokens))
	if err != nil {
		return nil, file.explain(set, err)
	}
	count := len(declarations) - len(fixed.computed)
	for i, attribute := range fixed.computed {
		attribute.Value = declarations[count+i].Declaration.StaticAssertDeclaration.ConstantExpression
	}
	file.Declarations = declarations[:count]
	return file, nil
}

// epilogue holds a declaration that cc insists on. Its tokens also end the loops
// in which cc skips bad input, which would not stop at the end of the file.
const epilogue = "\nint __predefined_declarator ( ) ;\n"

// parse runs cc on the first count tokens.
func (f *File) parse(count int) (declarations []*cc.ExternalDeclaration, err error) {
	defer func() {
		if failure := recover(); failure != nil { // cc can follow a nil node after a syntax error
			err = fmt.Errorf("%v", failure)
		}
	}()
	abi, err := cc.NewABI("linux", "amd64") // the parser needs one, and makes no use of it
	if err != nil {
		return nil, err
	}
	ast, err := cc.Parse(&cc.Config{ABI: abi}, []cc.Source{{Name: "unit", Value: f.spell(count) + epilogue}})
	if err != nil {
		return nil, err
	}
	for list := ast.TranslationUnit; list != nil; list = list.TranslationUnit {
		declarations = append(declarations, list.ExternalDeclaration)
	}
	return declarations[:len(declarations)-1], nil
}

// spell writes tokens on one line, so that a column in cc's errors is an offset.
func (f *File) spell(count int) string {
	var text strings.Builder
	f.offsets = make([]int, 0, count)
	for _, token := range f.tokens[:count] {
		f.offsets = append(f.offsets, text.Len())
		text.WriteString(placeholder(token))
		text.WriteByte(' ')
	}
	return text.String()
}

func placeholder(token Token) string {
	switch token.Kind {
	case source.Number, source.Char:
		return "0"
	case source.String:
		return `""`
	case source.Word:
		if strings.ContainsFunc(token.Text, func(r rune) bool { return r > 'z' || r == '$' }) {
			return fmt.Sprintf("__name_%x", token.Text)
		}
	}
	return token.Text
}

var ccError = regexp.MustCompile(`^unit:(\d+):(\d+): (.*)`)

// explain puts cc's first error in the user's terms.
func (f *File) explain(set *source.Set, err error) error {
	match := ccError.FindStringSubmatch(err.Error())
	if match == nil {
		return set.Errorf(f.firstBadDeclaration(), "syntax error in this declaration")
	}
	column, _ := strconv.Atoi(match[2])
	token := f.tokens[f.indexAt(column-1)]
	if match[1] != "1" {
		return set.Errorf(f.tokens[len(f.tokens)-1].Pos, "syntax error: the file ends in the middle of a declaration")
	}
	if !strings.HasPrefix(match[3], "unexpected") {
		return set.Errorf(token.Pos, "%s", match[3])
	}
	if _, expected, ok := strings.Cut(match[3], ", expected '"); ok {
		return set.Errorf(token.Pos, "syntax error: expected '%s before '%s'", expected, token.Text)
	}
	return set.Errorf(token.Pos, "syntax error: unexpected '%s'", token.Text)
}

// firstBadDeclaration bisects a file for which cc gave no position.
func (f *File) firstBadDeclaration() ir.Pos {
	starts, depth := []int{0}, 0
	for i, token := range f.tokens[:len(f.tokens)-1] {
		depth += bracket(token.Text)
		if depth == 0 && (token.Text == ";" || token.Text == "}" && f.tokens[f.opening(i)-1].Text == ")") {
			starts = append(starts, i+1)
		}
	}
	bad := sort.Search(len(starts)-1, func(i int) bool {
		_, err := f.parse(starts[i+1])
		return err != nil
	})
	return f.tokens[starts[bad]].Pos
}

// opening returns the index of the bracket that the one at closing matches.
func (f *File) opening(closing int) int {
	depth := 0
	for i := closing; ; i-- {
		if depth += bracket(f.tokens[i].Text); depth == 0 {
			return i
		}
	}
}

func (f *File) indexAt(offset int) int {
	index, exact := slices.BinarySearch(f.offsets, offset)
	if !exact {
		index--
	}
	return max(index, 0)
}

func (f *File) index(token cc.Token) int { return f.indexAt(token.Position().Offset) }

// Token returns the token that one of cc's stands for.
func (f *File) Token(token cc.Token) Token { return f.tokens[f.index(token)] }

// Start returns the position of a node's first token.
func (f *File) Start(node cc.Node) ir.Pos { return f.tokens[f.indexAt(node.Position().Offset)].Pos }

// Boundary returns the position at which a declaration at file scope starts, with the attributes that lead it.
func (f *File) Boundary(node *cc.ExternalDeclaration) ir.Pos {
	return f.tokens[max(f.indexAt(node.Position().Offset)-1, 0)].Pos + 1
}
