package lower

import (
	"crypto/sha256"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A typeTable makes one ir.Type for all the C types that have one name and layout.
type typeTable struct {
	source   *tree.Program
	named    map[string]*ir.Type       // basic types by name, records by signature
	spelled  map[*ctypes.Record]string // signatures
	records  map[*ctypes.Record]*ir.Type
	pointers map[*ir.Type]*ir.Type
	arrays   map[arrayKey]*ir.Type
	members  map[*ctypes.Member]placement
}

type arrayKey struct {
	elem   *ir.Type
	length int64
}

// A placement says where a member is in the IR's view of its record.
type placement struct {
	field *ir.Field
	shift int64 // of a bit-field within the field
	// A run of bit-fields is one memory location. If it needs several fields, this is all of it.
	runOffset, runSize int64
}

func newTypeTable(source *tree.Program) typeTable {
	return typeTable{
		source: source, named: map[string]*ir.Type{"_Bool": ir.Bool}, records: map[*ctypes.Record]*ir.Type{},
		spelled:  map[*ctypes.Record]string{},
		pointers: map[*ir.Type]*ir.Type{}, arrays: map[arrayKey]*ir.Type{}, members: map[*ctypes.Member]placement{},
	}
}

// Type returns the IR's form of a type, which is nil for void and for functions.
func (u *Unit) Type(typ *ctypes.Type) *ir.Type {
	switch typ.Kind {
	case ctypes.Integer:
		return u.types.basic(ir.Type{Kind: ir.Int, Name: typ.Name, Size: typ.Size(), Signed: !typ.Unsigned})
	case ctypes.Floating:
		return u.types.basic(ir.Type{Kind: ir.Float, Name: typ.Name, Size: typ.Size()})
	case ctypes.Pointer:
		return u.PointerTo(u.Type(typ.Elem))
	case ctypes.Array:
		elem := typ.Elem
		for elem.IsVariable() {
			elem = elem.Elem
		}
		if typ.IsVariable() {
			return u.ArrayOf(u.Type(elem), 0)
		}
		return u.arrayOf(u.Type(elem), max(typ.Len, 0), typ.Size())
	case ctypes.Struct:
		return u.record(typ)
	default:
		return nil
	}
}

func (t *typeTable) basic(typ ir.Type) *ir.Type {
	if t.named[typ.Name] == nil {
		t.named[typ.Name] = new(typ)
	}
	return t.named[typ.Name]
}

// Unsigned returns an unsigned integer type of any size.
func (u *Unit) Unsigned(size int64) *ir.Type {
	if typ := u.Tree.ABI.IntegerOfSize(size, true); typ.Size() == size {
		return u.Type(typ)
	}
	return u.types.basic(ir.Type{Kind: ir.Int, Name: fmt.Sprintf("%d bits", 8*size), Size: size})
}

// PointerTo returns the type of a pointer, which is untyped if elem is nil.
func (u *Unit) PointerTo(elem *ir.Type) *ir.Type {
	if u.types.pointers[elem] == nil {
		u.types.pointers[elem] = &ir.Type{Kind: ir.Pointer, Size: u.Tree.ABI.PointerSize, Elem: elem}
	}
	return u.types.pointers[elem]
}

// ArrayOf returns the type of an array. A length of 0 is not known.
func (u *Unit) ArrayOf(elem *ir.Type, length int64) *ir.Type {
	return u.arrayOf(elem, length, length*elem.Size)
}

func (u *Unit) arrayOf(elem *ir.Type, length, size int64) *ir.Type {
	key := arrayKey{elem, length}
	if u.types.arrays[key] == nil {
		u.types.arrays[key] = &ir.Type{Kind: ir.Array, Size: size, Elem: elem, Len: length}
	}
	return u.types.arrays[key]
}

func (u *Unit) record(typ *ctypes.Type) *ir.Type {
	record, table := typ.Record, &u.types
	if found := table.records[record]; found != nil {
		return found
	}
	if defined := u.Tree.Records[record.Name]; !record.Complete && defined != nil {
		return u.record(defined)
	}
	key := table.signature(typ)
	result, shared := table.named[key]
	if !shared {
		result = &ir.Type{Kind: ir.Struct, Name: record.Name, Size: typ.Size(), Union: record.Union, Sealed: isSealed(record.Name), Family: u.Tree.Family(record.Name)}
		table.named[key] = result
	}
	table.records[record] = result
	groups := groupMembers(typ)
	// All the fields exist before any gets its type, which may lead back to this record.
	for i, group := range groups {
		if !shared {
			result.AddField(group.name(), group.offset, nil).Pos = ir.Pos(group.members[0].Pos)
		}
		for _, member := range group.members {
			table.members[member] = placement{result.Fields[i], 8*(member.Offset-group.offset) + member.BitOffset, group.runOffset, group.runSize}
		}
	}
	for i, group := range groups {
		switch first := group.members[0]; {
		case shared:
		case first.BitField:
			result.Fields[i].Type = u.Unsigned(group.size)
		default:
			result.Fields[i].Type = u.Type(first.Type)
		}
	}
	return result
}

// sealed names the types of POSIX, C11 and Linux whose members are no concern of their users.
var sealed = strings.Fields(`sem_t mtx_t cnd_t once_flag atomic_flag atomic_t atomic64_t seqlock_t rwlock_t refcount_t
	spinlock raw_spinlock mutex semaphore rw_semaphore completion __wait_queue_head wait_queue_head kref`)

func isSealed(name string) bool {
	return strings.HasPrefix(name, "pthread_") || slices.Contains(sealed, strings.TrimPrefix(name, "struct "))
}

// placementOf returns where a member of a record is.
func (u *Unit) placementOf(record *ctypes.Type, member *ctypes.Member) placement {
	u.record(record)
	return u.types.members[member]
}

// signature stands for a type, down to the names of the records that it points to. That of a record is
// a digest, since spelled out it doubles with each level of struct s2 { struct s1 a, b; }.
func (t *typeTable) signature(typ *ctypes.Type) string {
	switch typ.Kind {
	case ctypes.Struct:
		if t.spelled[typ.Record] == "" {
			text := fmt.Appendf(nil, "%s %t %d {", typ.Record.Name, typ.Record.Union, typ.Size())
			for _, m := range typ.Record.Members {
				text = fmt.Appendf(text, "%s %d.%d:%d %s;", m.Name, m.Offset, m.BitOffset, m.Width, t.signature(m.Type))
			}
			t.spelled[typ.Record] = fmt.Sprintf("{%x}", sha256.Sum256(text))
		}
		return t.spelled[typ.Record]
	case ctypes.Array:
		return fmt.Sprintf("[%d]%s", typ.Len, t.signature(typ.Elem))
	default:
		return typ.String()
	}
}

// A group is the members that make one field: a plain member, or bit-fields within 8 bytes.
type group struct {
	members            []*ctypes.Member
	offset, size       int64
	runOffset, runSize int64
}

func (g *group) name() string {
	var names []string
	for _, member := range g.members {
		if member.Name != "" {
			names = append(names, member.Name)
		}
	}
	return strings.Join(names, "/")
}

func groupMembers(typ *ctypes.Type) []*group {
	var groups, run []*group
	for _, member := range typ.Record.Members {
		if !member.BitField || member.Width == 0 || typ.Record.Union {
			closeRun(run, member.Offset)
			run = nil
		}
		end := member.Offset + (member.BitOffset+member.Width+7)/8
		switch {
		case !member.BitField:
			groups = append(groups, &group{members: []*ctypes.Member{member}, offset: member.Offset})
		case member.Width == 0:
		case run != nil && end-run[len(run)-1].offset <= 8:
			last := run[len(run)-1]
			last.members, last.size = append(last.members, member), end-last.offset
		default:
			run = append(run, &group{members: []*ctypes.Member{member}, offset: member.Offset, size: end - member.Offset})
			groups = append(groups, run[len(run)-1])
		}
	}
	closeRun(run, typ.Size())
	return groups
}

// closeRun widens a run of bit-fields to a usual size, if there is room before limit.
func closeRun(run []*group, limit int64) {
	if len(run) == 0 {
		return
	}
	last := run[len(run)-1]
	if usual := int64(1) << bits.Len64(uint64(last.size-1)); last.offset+usual <= limit {
		last.size = usual
	}
	if len(run) > 1 {
		for _, g := range run {
			g.runOffset, g.runSize = run[0].offset-g.offset, last.offset+last.size-run[0].offset
		}
	}
}
