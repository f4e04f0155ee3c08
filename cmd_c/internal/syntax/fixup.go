package syntax

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/ir"
)

// A fixer respells a unit, whose brackets match, in the part of C that cc parses.
type fixer struct {
	unit       *source.Unit
	out        []Token
	attributes map[int][]*Attribute
	computed   []*Attribute // those whose argument is an expression
	gaps       []Gap
}

func fixUp(unit *source.Unit, omitted []Span) *fixer {
	f := &fixer{unit: unit, attributes: map[int][]*Attribute{}}
	room := len(unit.Tokens) + 16
	for _, span := range omitted {
		room -= span.to - span.from
	}
	f.out = make([]Token, 0, room)
	f.insert(0, "typedef char * __builtin_va_list ;")
	if !f.declares("bool") {
		f.insert(0, "typedef _Bool bool ;")
	}
	from := 0
	for _, span := range omitted {
		f.copy(from, span.from)
		from = span.to
	}
	f.copy(from, len(unit.Tokens))
	// An attribute's expression is parsed as an assertion at the end of the file, which Parse takes off again.
	for done := 0; done != len(f.computed); done++ { // an expression may hold further attributes
		argument := f.computed[done].argument
		f.insert(argument.from, "_Static_assert (")
		f.copy(argument.from, argument.to)
		f.insert(argument.from, `, "" )`) // cc would take a semicolon for another declaration
	}
	return f
}

// A Span is a range of a unit's tokens.
type Span struct{ from, to int }

func (f *fixer) text(i int) string {
	if i < 0 || i >= len(f.unit.Tokens) {
		return ""
	}
	return f.unit.Tokens[i].Text
}

func (f *fixer) is(i int, kind source.Kind) bool {
	return i < len(f.unit.Tokens) && f.unit.Tokens[i].Kind == kind
}

// declares reports whether a word that C23 reserves is a name in this unit.
func (f *fixer) declares(word string) bool {
	for i, token := range f.unit.Tokens {
		if token.Text == word && (f.text(i+1) == ";" || f.text(i+1) == "=") {
			return true
		}
	}
	return false
}

// insert adds tokens, which spaces separate, at the position of token i.
func (f *fixer) insert(i int, text string) {
	pos := ir.NoPos
	if i < len(f.unit.Tokens) {
		pos = f.unit.First + ir.Pos(i)
	}
	for word := range strings.FieldsSeq(text) {
		kind := source.Punct
		if word == "0" {
			kind = source.Number
		}
		f.out = append(f.out, Token{Text: word, Kind: kind, Pos: pos})
	}
}

// arguments splits the inside of the brackets that open at i, and returns the index after them.
func (f *fixer) arguments(open int) (parts []Span, next int) {
	from, depth := open+1, 0
	for i := open; ; i++ {
		depth += bracket(f.text(i))
		if depth == 0 || depth == 1 && f.text(i) == "," {
			parts = append(parts, Span{from, i})
			from = i + 1
		}
		if depth == 0 {
			return parts, i + 1
		}
	}
}

func (f *fixer) copy(from, to int) {
	for i := from; i < to; {
		switch f.unit.Tokens[i].Kind {
		case source.Word:
			i = f.word(i)
		case source.String:
			i = f.strings(i)
		default:
			i = f.punctuation(i)
		}
	}
}

// keep copies token i. Like the methods below, it returns the index of the next one to read.
func (f *fixer) keep(i int) int {
	token := f.unit.Tokens[i]
	f.out = append(f.out, Token{Text: token.Text, Kind: token.Kind, Pos: f.unit.First + ir.Pos(i)})
	return i + 1
}

func (f *fixer) replace(i int, text string) int {
	f.insert(i, text)
	return i + 1
}

func (f *fixer) strings(i int) int {
	next := f.keep(i)
	for f.is(next, source.String) {
		next++
	}
	f.out[len(f.out)-1].Pieces = f.unit.Tokens[i:next]
	return next
}

func (f *fixer) punctuation(i int) int {
	switch text, last := f.text(i), f.out[len(f.out)-1].Text; {
	case text == "[" && f.text(i+1) == "[":
		return f.attributeList(i)
	case text == "(" && f.text(i-1) == ")" && f.text(i-2) == "*" && f.text(i-3) == "(":
		return f.unnamedParameters(i)
	case text == "}" && last == ":": // a label at the end of a block
		f.insert(i, ";")
	case text == "[" && (f.text(i+1) == "static" || f.text(i+1) == "*" && f.text(i+2) == "]"):
		return f.keep(i) + 1
	}
	return f.keep(i)
}

var (
	typeWords     = strings.Fields("void char short int long float double signed unsigned const volatile")
	introducesTag = strings.Fields("struct union enum register")
)

// unnamedParameters drops the names from the parameters of an abstract function
// pointer. cc would let them hide typedefs in the scope around it.
func (f *fixer) unnamedParameters(open int) int {
	parts, next := f.arguments(open)
	for _, part := range parts {
		f.keep(part.from - 1)
		name, before := f.text(part.to-1), f.text(part.to-2)
		afterType := before == "*" || f.is(part.to-2, source.Word) && !isQualifier(before) && !slices.Contains(introducesTag, before)
		if part.to-part.from > 1 && afterType && f.is(part.to-1, source.Word) && name[0] != '_' && !slices.Contains(typeWords, name) {
			part.to--
		}
		f.copy(part.from, part.to)
	}
	return f.keep(next - 1)
}

var respelled = map[string]string{
	"__extension__": "", "__restrict": "", "__restrict__": "", "restrict": "",
	"_Nonnull": "", "_Nullable": "", "_Null_unspecified": "", "__seg_fs": "", "__seg_gs": "",
	"__const__": "const", "__const": "const", "__volatile": "volatile", "__volatile__": "volatile",
	"__float80": "long double", "__int128_t": "__int128",
}

func (f *fixer) word(i int) int {
	text, next := f.text(i), f.text(i+1)
	if isQualifier(text) && (next == "__auto_type" || f.text(i-1) == "__auto_type") { // cc allows none there
		return i + 1
	}
	if plain, ok := respelled[text]; ok {
		return f.replace(i, plain)
	}
	switch text {
	case "asm", "__asm", "__asm__":
		return f.asm(i)
	case "_Float32", "_Float64", "_Float128", "_Float32x", "_Float64x":
		if next == ";" { // the C library's typedef for a compiler that lacks the type
			return i + 1
		}
	case "auto":
		if f.is(i+1, source.Word) && f.text(i+2) == "=" {
			return f.replace(i, "__auto_type")
		}
	case "thread_local":
		if f.is(i+1, source.Word) {
			return f.replace(i, "_Thread_local")
		}
	case "constexpr":
		if f.is(i+1, source.Word) {
			f.attach(&Attribute{Name: Constexpr})
			return f.replace(i, "const")
		}
	}
	if next == "(" {
		return f.callLike(i)
	}
	return f.keep(i)
}

// callLike respells the keywords and builtins that take something in parentheses.
func (f *fixer) callLike(i int) int {
	switch f.text(i) {
	case "__attribute__", "__attribute":
		return f.attributeList(i + 1)
	case "__declspec":
		return f.declspec(i + 1)
	case "alignof":
		return f.replace(i, "_Alignof")
	case "alignas":
		return f.replace(i, "_Alignas")
	case "typeof_unqual", "__typeof_unqual__", "__typeof_unqual":
		f.attach(&Attribute{Name: Unqualified})
		return f.typeOf(i)
	case "typeof", "__typeof", "__typeof__":
		return f.typeOf(i)
	case "static_assert", "_Static_assert":
		return f.expand(i, `_Static_assert ( $1 , "" )`)
	case "__builtin_va_arg":
		return f.expand(i, "__builtin_va_arg ( $1 , sizeof ( $2 ) )")
	case "__builtin_types_compatible_p":
		return f.expand(i, "__builtin_types_compatible_p ( sizeof ( $1 ) , sizeof ( $2 ) )")
	case "__builtin_has_attribute":
		return f.hasAttribute(i)
	case "__builtin_offsetof":
		return f.expand(i, "__builtin_offsetof ( & ( ( $1 * ) 0 ) -> $2 )")
	}
	return f.keep(i)
}

// expand replaces a call by a template, in which $1 and $2 are its arguments.
func (f *fixer) expand(i int, template string) int {
	parts, next := f.arguments(i + 1)
	for word := range strings.FieldsSeq(template) {
		if word[0] != '$' {
			f.insert(i, word)
		} else if n := int(word[1] - '1'); n < len(parts) {
			f.copy(parts[n].from, parts[n].to)
		}
	}
	return next
}

// typeOf moves the qualifiers that lead a type to after its first word, where cc accepts them.
func (f *fixer) typeOf(i int) int {
	f.insert(i, "typeof (")
	first := i + 2
	for isQualifier(f.text(first)) {
		first++
	}
	switch f.text(first) {
	case "struct", "union", "enum":
		if !f.is(first+1, source.Word) || f.text(first+2) == "{" {
			return first
		}
		f.copy(first, first+2)
		f.copy(i+2, first)
		return first + 2
	}
	if first == i+2 || !f.is(first, source.Word) {
		return first
	}
	next := first + 1
	if f.text(next) == "(" && strings.Contains(f.text(first), "typeof") {
		_, next = f.arguments(next)
	}
	f.copy(first, next)
	f.copy(i+2, first)
	return next
}

func isQualifier(text string) bool {
	return text == "const" || text == "volatile" || respelled[text] == "const" || respelled[text] == "volatile"
}

// asm drops the qualifiers of an asm statement, none of which changes what it may do.
func (f *fixer) asm(i int) int {
	next := f.keep(i)
	for f.is(next, source.Word) {
		next++
	}
	return next
}
