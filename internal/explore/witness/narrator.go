// Package witness tells what a machine does, in the user's words.
package witness

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Narrator tells one execution. Ask it about a thread or an object while that exists.
type Narrator struct {
	m       *machine.Machine
	threads map[machine.ThreadID]string
	uses    map[string]int
	made    map[*ir.Alloc][]machine.ObjectID // the objects of one allocation, as they are named
}

// New returns a narrator that has named no thread yet.
func New(m *machine.Machine) *Narrator {
	return &Narrator{m, map[machine.ThreadID]string{0: "main"}, map[string]int{"main": 1}, map[*ir.Alloc][]machine.ObjectID{}}
}

// Place resolves a position.
func (n *Narrator) Place(pos ir.Pos) report.Place { return report.Locate(n.m.Program, pos) }

// Thread names a thread by its function. Further threads of one function are numbered as they are named.
func (n *Narrator) Thread(id machine.ThreadID) string {
	if n.threads[id] == "" {
		name := n.m.Program.ThreadNoun
		if entry := n.m.Origin(id).Entry; entry != nil {
			name = entry.Name[strings.LastIndexByte(entry.Name, '/')+1:]
		}
		if n.uses[name]++; n.uses[name] > 1 {
			name += " #" + strconv.Itoa(n.uses[name])
		}
		n.threads[id] = name
	}
	return n.threads[id]
}

// Subject names some bytes as a finding does, with no index. The instructions are some that access them.
func (n *Narrator) Subject(at machine.Address, size int64, instrs ...ir.Instr) string {
	o := n.m.Object(at.Object)
	return naming.Memory(abstract(o), domain.Span{Offset: domain.At(at.Offset), Size: size}, instrs...)
}

// Declarations lists where the memory of an access is declared.
func (n *Narrator) Declarations(access machine.Access) []ir.Pos {
	o := n.m.Object(access.Object)
	return naming.DeclarationsAt(o.Global, typeOf(o), domain.Span{Offset: domain.At(access.Offset), Size: access.Size})
}

// abstract returns an object in the form that package naming takes.
func abstract(o machine.Object) *engine.Object {
	return &engine.Object{Global: o.Global, Alloc: o.Alloc, Type: typeOf(o)}
}

func typeOf(o machine.Object) *ir.Type {
	switch {
	case o.Global != nil:
		return o.Global.Typ
	case o.Alloc != nil:
		return o.Alloc.Elem
	}
	return ir.Byte
}

// Location is Subject, with the indices of a variable's elements.
func (n *Narrator) Location(at machine.Address, size int64, instrs ...ir.Instr) string {
	o := n.m.Object(at.Object)
	name, typ, offset := naming.Variable(abstract(o)), typeOf(o), at.Offset
	if name == "" {
		return n.Subject(at, size, instrs...) + n.instance(at.Object)
	}
	name += n.instance(at.Object)
	if o.Alloc != nil && o.Alloc.Count != nil {
		typ = &ir.Type{Kind: ir.Array, Elem: typ, Size: o.Size}
	}
	for {
		fields := naming.FieldsAt(typ, domain.Span{Offset: domain.At(offset), Size: size})
		switch {
		case typ.Kind == ir.Array && typ.Elem.Size >= max(size, 1):
			name, offset, typ = fmt.Sprintf("%s[%d]", name, offset/typ.Elem.Size), offset%typ.Elem.Size, typ.Elem
		case typ.Kind == ir.Struct && len(fields) > 0 && !isPrimitive(typ):
			if fields[0].Name != "" {
				name += "." + fields[0].Name
			}
			offset, typ = offset-fields[0].Offset, fields[0].Type
		default:
			return name
		}
	}
}

// instance tells apart the objects that one allocation makes. It is empty for the first.
func (n *Narrator) instance(id machine.ObjectID) string {
	alloc := n.m.Object(id).Alloc
	if alloc == nil {
		return ""
	}
	if !slices.Contains(n.made[alloc], id) {
		n.made[alloc] = append(n.made[alloc], id)
	}
	if i := slices.Index(n.made[alloc], id); i > 0 {
		return "#" + strconv.Itoa(i+1)
	}
	return ""
}

// isPrimitive recognises a C library's struct, whose members have reserved names.
func isPrimitive(typ *ir.Type) bool { return strings.HasPrefix(typ.Fields[0].Name, "__") }

// value spells a scalar of a type. It is empty for an aggregate, and for what is not known.
func (n *Narrator) value(v machine.Value, typ *ir.Type) string {
	const maxText = 24
	if typ == nil || typ.IsAggregate() {
		return ""
	}
	if tag := n.m.Tag(v); tag != nil {
		if tag.Code != nil {
			return tag.Name
		}
		return "a " + tag.Name
	}
	if at, ok := v.Address(); ok {
		return n.pointer(at, typ)
	}
	if text, ok := n.m.Text(v); ok && typ.Kind == ir.Text {
		return fmt.Sprintf("%.*q", maxText, text)
	}
	if x, ok := v.Float(typ); ok && typ.Kind == ir.Float {
		return strconv.FormatFloat(x, 'g', -1, 8*int(min(typ.Size, 8)))
	}
	switch x, ok := v.Int(typ); {
	case !ok || typ.Kind == ir.Float:
		return ""
	case x == 0 && typ.Kind == ir.Pointer:
		return "nil"
	case typ.Signed:
		return strconv.FormatInt(x, 10)
	default:
		return strconv.FormatUint(uint64(x), 10)
	}
}

func (n *Narrator) pointer(at machine.Address, typ *ir.Type) string {
	o := n.m.Object(at.Object)
	if naming.Variable(abstract(o)) == "" || at.Offset < 0 {
		return "a pointer to " + n.Subject(machine.Address{Object: at.Object}, max(typeOf(o).Size, 1)) + n.instance(at.Object)
	}
	return "&" + n.Location(at, cmp.Or(typ.Elem, typeOf(o)).Size)
}
