package syntax

import (
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"
)

// An Attribute is a GNU or C23 attribute that bears on what a program does.
type Attribute struct {
	Name  string            // without underscores around it
	Text  string            // the argument, if it is a name or a string
	Value cc.ExpressionNode // the argument, if it is computed

	argument span
}

// Two keywords that cc lacks are passed on as attributes.
const (
	Constexpr   = "constexpr"
	Unqualified = "typeof_unqual"
)

var (
	plainAttributes    = strings.Fields("packed mode alias weak weakref cleanup section noreturn transparent_union gnu_inline")
	computedAttributes = strings.Fields("aligned vector_size constructor destructor")
)

func (f *fixer) attach(attribute *Attribute) {
	f.attributes[len(f.out)] = append(f.attributes[len(f.out)], attribute)
}

// attributeList sets aside the list within the double brackets that open at i.
func (f *fixer) attributeList(open int) int {
	_, next := f.arguments(open)
	if f.text(open+1) != f.text(open) {
		return next
	}
	parts, _ := f.arguments(open + 1)
	for _, part := range parts {
		if f.text(part.from+1) == ":" { // gnu::name
			part.from += 3
		}
		if part.from < part.to {
			f.attribute(part)
		}
	}
	return next
}

func (f *fixer) attribute(part span) {
	attribute := &Attribute{Name: strings.Trim(f.text(part.from), "_")}
	if f.text(part.from+1) == "(" {
		arguments, _ := f.arguments(part.from + 1)
		attribute.argument = arguments[0]
	}
	switch argument := attribute.argument; {
	case slices.Contains(plainAttributes, attribute.Name):
		for i := argument.from; i < argument.to; i++ {
			attribute.Text += strings.Trim(f.text(i), `"`)
		}
	case !slices.Contains(computedAttributes, attribute.Name):
		return
	case argument.from < argument.to:
		f.computed = append(f.computed, attribute)
	}
	f.attach(attribute)
}

// TakeRecordAttributes removes and returns the attributes of a struct, union or
// enum definition: those after its keyword and after its closing brace.
func (f *File) TakeRecordAttributes(keyword, closing cc.Token) []*Attribute {
	first, last := f.index(keyword)+1, f.index(closing)+1
	taken := slices.Concat(f.attributes[first], f.attributes[last])
	delete(f.attributes, first)
	delete(f.attributes, last)
	return taken
}

// AttributesAt returns the attributes that stand right before a token.
func (f *File) AttributesAt(token cc.Token) []*Attribute { return f.attributes[f.index(token)] }

// LeadingAttributes returns the attributes from the start of a declaration, or
// from the last comma in it, to the name that it declares.
func (f *File) LeadingAttributes(name cc.Token) []*Attribute {
	var found []*Attribute
	for i := f.index(name); i > 0; i-- {
		found = append(found, f.attributes[i]...)
		switch f.tokens[i-1].Text {
		case ",", ";", "{", "}":
			return found
		case ")":
			i = f.opening(i-1) + 1
		}
	}
	return found
}

// TrailingAttributes returns the attributes from a declared name to the end of its declarator.
func (f *File) TrailingAttributes(name cc.Token) []*Attribute {
	var found []*Attribute
	depth := 0
	for i := f.index(name) + 1; i < len(f.tokens); i++ {
		if depth == 0 {
			found = append(found, f.attributes[i]...)
			switch f.tokens[i].Text {
			case ",", ";", "=", "{", "}":
				return found
			}
		}
		depth = max(0, depth+bracket(f.tokens[i].Text))
	}
	return found
}

// Packing returns the limit that #pragma pack puts on alignment at a token, or 0 for none.
func (f *File) Packing(token cc.Token) int64 {
	pos, stack := f.Token(token).Pos, []int64{0}
	for _, pragma := range f.pragmas {
		words := strings.FieldsFunc(pragma.Text, func(r rune) bool { return strings.ContainsRune("(), \t", r) })
		if pragma.Pos > pos || len(words) == 0 || words[0] != "pack" {
			continue
		}
		switch {
		case slices.Contains(words, "push"):
			stack = append(stack, stack[len(stack)-1])
		case slices.Contains(words, "pop") && len(stack) > 1:
			stack = stack[:len(stack)-1]
		}
		if limit, err := strconv.ParseInt(words[len(words)-1], 0, 64); err == nil || len(words) == 1 {
			stack[len(stack)-1] = limit
		}
	}
	return stack[len(stack)-1]
}
