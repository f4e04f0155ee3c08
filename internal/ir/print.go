package ir

import (
	"fmt"
	"strconv"
	"strings"
)

// String prints the globals, the functions and the gaps.
func (p *Program) String() string {
	var out strings.Builder
	for _, global := range p.Globals {
		fmt.Fprintln(&out, global)
	}
	for _, f := range p.Functions {
		if out.Len() > 0 {
			out.WriteByte('\n')
		}
		out.WriteString(f.String())
	}
	for _, gap := range p.Gaps {
		fmt.Fprintf(&out, "gap %q\n", gap.Reason)
	}
	return out.String()
}

// String prints a declaration, such as
//
//	global readonly @table [2]int = {0: 1, 8: 2}
func (g *Global) String() string {
	text := words("global", when(g.ThreadLocal, "threadlocal"), when(g.ReadOnly, "readonly"),
		when(g.External, "external"), when(g.Exported, "exported"), "@"+g.Name, g.Typ.String())
	if len(g.Init) == 0 {
		return text
	}
	value := func(initial Initial) string { return fmt.Sprintf("%d: %s", initial.Offset, operand(initial.Value)) }
	return text + " = {" + listed(g.Init, value) + "}"
}

// String prints the function. After each result come its type and its variable.
//
//	func double(%0 int n) int
//	b0: unwind b1
//	  %1 = add %0, %0 ; int sum
//	  return %1
func (f *Function) String() string {
	var out strings.Builder
	out.WriteString(f.signature() + "\n")
	for _, block := range f.Blocks {
		out.WriteString(block.String() + ":")
		if block.Unwind != nil {
			out.WriteString(" unwind " + block.Unwind.String())
		}
		out.WriteByte('\n')
		for _, instr := range block.Instrs {
			out.WriteString("  " + block.format(instr))
			if dst := instr.Head().Dst; dst != nil {
				out.WriteString(" ; " + dst.describe())
			}
			out.WriteByte('\n')
		}
	}
	return out.String()
}

func (f *Function) signature() string {
	params := listed(f.Params, func(param *Reg) string { return words(param.String(), param.describe()) })
	text := "func " + f.Name + "(" + params + ")"
	if f.Result != nil {
		text = words(text, f.Result.String())
	}
	if f.Env != nil {
		text = words(text, "env", f.Env.String())
	}
	return words(text, when(len(f.Blocks) == 0, "unseen"), when(f.Approximate, "approximate"), when(f.Recovers, "recovers"))
}

// String returns the block's label.
func (b *Block) String() string { return "b" + strconv.Itoa(b.Index) }

// format is [Format] with the successors, which only the block knows.
func (b *Block) format(instr Instr) string {
	switch instr := instr.(type) {
	case *Jump, *If:
		return words(Format(instr), labels(b.Succs))
	case *Select:
		if cases := len(b.Succs) - 1; instr.Default && cases >= 0 {
			return words("select", labels(b.Succs[:cases]), "default", labels(b.Succs[cases:]))
		}
		return words("select", labels(b.Succs))
	}
	return Format(instr)
}

func labels(blocks []*Block) string {
	names := make([]string, len(blocks))
	for i, block := range blocks {
		names[i] = fmt.Sprint(block)
	}
	return words(names...)
}

func (r *Reg) String() string { return "%" + strconv.Itoa(r.ID) }

func (r *Reg) describe() string {
	return words(r.Typ.String(), when(r.AddressOf && r.Name != "", "&")+r.Name)
}

func (c *Const) String() string {
	switch typ := c.Typ; {
	case typ == nil || typ.Kind == Int && typ.Signed:
		return strconv.FormatInt(c.Int, 10)
	case typ.Kind == Pointer && c.Int == 0:
		return "nil"
	case typ.Kind == Int || typ.Kind == Pointer:
		return strconv.FormatUint(uint64(c.Int), 10)
	case typ.Kind == Float && imag(c.Float) == 0:
		return strconv.FormatFloat(real(c.Float), 'g', -1, 64)
	case typ.Kind == Float:
		return strconv.FormatComplex(c.Float, 'g', -1, 128)
	case typ.Kind == Text:
		return strconv.Quote(c.Text)
	}
	return "zero"
}

func (a *Address) String() string {
	if a.Offset == 0 {
		return "@" + a.Global.Name
	}
	return fmt.Sprintf("@%s%+d", a.Global.Name, a.Offset)
}

func (f *FuncValue) String() string { return f.Function.Name }

// String returns the type's name, or else its structure in the style of Go.
func (t *Type) String() string {
	const maxDepth = 4 // unnamed types may form a cycle
	return t.spell(maxDepth)
}

func (t *Type) spell(depth int) string {
	switch {
	case t == nil:
		return "?"
	case t.Name != "":
		return t.Name
	case t.Kind == Int:
		return fmt.Sprintf("%sint%d", when(!t.Signed, "u"), 8*t.Size)
	case t.Kind == Float:
		return fmt.Sprintf("float%d", 8*t.Size)
	case t.Kind == Text:
		return "text"
	case t.Kind == Pointer && t.Elem == nil:
		return "pointer"
	case depth == 0:
		return "..."
	}
	return t.spellParts(depth - 1)
}

func (t *Type) spellParts(depth int) string {
	switch t.Kind {
	case Pointer:
		return "*" + t.Elem.spell(depth)
	case Array:
		return fmt.Sprintf("[%d]%s", t.Len, t.Elem.spell(depth))
	case Map:
		return "map[" + t.Key.spell(depth) + "]" + t.Elem.spell(depth)
	case Channel:
		return "chan " + t.Elem.spell(depth)
	default:
		fields := listed(t.Fields, func(field *Field) string { return words(field.Name, field.Type.spell(depth)) })
		return when(t.Union, "union") + "{" + fields + "}"
	}
}

// listed joins the texts of some items with commas.
func listed[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}

// words joins the parts that are not empty with spaces.
func words(parts ...string) string {
	var out strings.Builder
	for _, part := range parts {
		if part != "" && out.Len() > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(part)
	}
	return out.String()
}

func when(cond bool, text string) string {
	if cond {
		return text
	}
	return ""
}
