package rewrite

import (
	"fmt"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/check/reorder"
)

// A use is what an expression does with the object that a part of it designates.
type use struct {
	whole, place, operand *node
	// operator is empty for a load, "=" for a store, and else that of a compound assignment.
	operator  string
	yieldsOld bool
}

func (t *transformer) useOf(place *node) use {
	outer := place.outermost()
	u := use{whole: outer.parent, place: place}
	switch parent := outer.parent.syntax.(type) {
	case *cc.AssignmentExpression:
		if parent.UnaryExpression == outer.syntax {
			u.operand, u.operator = u.whole.child(parent.AssignmentExpression), t.unit.Syntax.Token(parent.Token).Text
			return u
		}
	case *cc.PostfixExpression:
		if parent.Case == cc.PostfixExpressionInc || parent.Case == cc.PostfixExpressionDec {
			u.operator, u.yieldsOld = t.token(u.whole.last)[:1]+"=", true
			return u
		}
	case *cc.UnaryExpression:
		if parent.Case == cc.UnaryExpressionInc || parent.Case == cc.UnaryExpressionDec {
			u.operator = t.token(u.whole.first)[:1] + "="
			return u
		}
	}
	return use{whole: place, place: place}
}

func (t *transformer) addSite(site *reorder.Site) {
	place, call := t.places[site.Pos], t.calls[site.Pos]
	switch {
	case place != nil && (call == nil || site.Scalar):
		t.addUse(site, t.useOf(place))
	case call != nil:
		t.addCall(site, call)
	case site.Delayed || site.Group >= 0:
		t.refuse(site.Pos, "this access is on a cycle, and is in an initialiser or an asm, where it cannot be delayed")
	}
}

func (t *transformer) addUse(site *reorder.Site, u use) {
	x := t.meanings[u.place.syntax]
	typ := x.Type()
	switch member, isMember := x.(*tree.Member); {
	case isMember && member.Member.BitField:
		t.addImmediate(site, u.whole, "a bit-field")
	case !fitsQueue(typ):
		t.addImmediate(site, u.whole, "a whole "+typ.String())
	case site.InUpdate:
		t.addUpdate(site, u.whole, u.place, typ)
	case u.operator == "":
		number := t.runtime.add(site, typ)
		t.replace(u.whole, func() string { return t.result(u.whole, u.place, typ, t.load(number, typ, t.address(u.place))) })
	case u.operator == "=":
		number := t.runtime.add(site, typ)
		t.replace(u.whole, func() string {
			return t.result(u.whole, u.place, typ, t.store(number, typ, t.address(u.place), t.converted(u.operand, typ)))
		})
	case !t.wrapped[u.whole]:
		t.wrapped[u.whole] = true
		t.addModification(site, u, typ)
	}
}

// fitsQueue reports whether a value of a type goes into a long long and back.
func fitsQueue(typ *ctypes.Type) bool {
	return typ.Kind == ctypes.Pointer || typ.Kind == ctypes.Integer && typ.Size() <= 8 || typ.Name == "float" || typ.Name == "double"
}

// family is the end of the names of the runtime's functions for a type.
func family(typ *ctypes.Type) string {
	switch typ.Kind {
	case ctypes.Pointer:
		return "_pointer"
	case ctypes.Floating:
		return "_real"
	default:
		return ""
	}
}

func (t *transformer) load(site int, typ *ctypes.Type, address string) string {
	return fmt.Sprintf("heddle_load%s(%d, %s)", family(typ), site, address)
}

func (t *transformer) store(site int, typ *ctypes.Type, address, value string) string {
	return fmt.Sprintf("heddle_store%s(%d, %s, %s)", family(typ), site, address, value)
}

func (t *transformer) address(place *node) string {
	text := t.of(place)
	if strings.HasPrefix(text, "*") {
		return "&(" + text + ")"
	}
	return "&" + text
}

// spelling is the name of a type that the runtime can convert a value to.
func spelling(typ *ctypes.Type) string {
	if typ.Kind == ctypes.Pointer {
		return "void *"
	}
	return typ.Name
}

func (t *transformer) converted(value *node, typ *ctypes.Type) string {
	if own := t.meanings[value.syntax].Type(); own.Kind != ctypes.Pointer && own.Name == typ.Name && own.Kind == typ.Kind {
		return t.of(value)
	}
	return fmt.Sprintf("(%s)(%s)", spelling(typ), t.of(value))
}

// typed gives a call of the runtime the type of an expression, which need not have a name if it is a pointer.
func (t *transformer) typed(like *node, typ *ctypes.Type, call string) string {
	if typ.Kind == ctypes.Pointer {
		return fmt.Sprintf("((__typeof__(%s))%s)", t.expanded(t.extent(like)), call)
	}
	return fmt.Sprintf("((%s)%s)", typ.Name, call)
}

func (t *transformer) result(whole, like *node, typ *ctypes.Type, call string) string {
	if whole.isDiscarded() {
		return call
	}
	return t.typed(like, typ, call)
}

// addModification computes the address once, and keeps it on a stack between the load and the store.
func (t *transformer) addModification(site *reorder.Site, u use, typ *ctypes.Type) {
	loads, stores := t.runtime.addBoth(site, typ)
	t.runtime.Modifies = true
	operator := strings.TrimSuffix(u.operator, "=")
	t.replace(u.whole, func() string {
		operand := "1"
		if u.operand != nil {
			operand = "(" + t.of(u.operand) + ")"
		}
		old := t.typed(u.place, typ, t.load(loads, typ, "heddle_hold("+t.address(u.place)+")"))
		text := t.result(u.whole, u.place, typ, t.store(stores, typ, "0", fmt.Sprintf("(%s)(%s %s %s)", spelling(typ), old, operator, operand)))
		if u.yieldsOld && !u.whole.isDiscarded() {
			return t.typed(u.place, typ, fmt.Sprintf("(%s %s 1)", text, map[string]string{"+": "-", "-": "+"}[operator]))
		}
		return text
	})
	if u.yieldsOld && !u.whole.isDiscarded() && (typ.IsBool() || typ.Kind == ctypes.Floating) {
		t.refuse(site.Pos, "the old value of this %s cannot be kept; increment it in a statement of its own", typ)
	}
}

// addImmediate leaves an access as it is, and lets it pass only what it may.
func (t *transformer) addImmediate(site *reorder.Site, whole *node, what string) {
	if site.Delayed || site.Group >= 0 {
		t.refuse(site.Pos, "this access is on a cycle, and %s cannot be delayed%s", what, t.advice(site))
	}
	site.Delayed = false
	t.precede(whole, fmt.Sprintf("heddle_pass(%d)", t.runtime.add(site, nil)))
}

func (t *transformer) advice(site *reorder.Site) string {
	if t.AllPairs && site.Group < 0 {
		return "; -pairs=one may do without it"
	}
	return ""
}

// addUpdate lets a read-modify-write work on a copy, which is loaded before it and stored after.
// Its object is a place, or what a pointer leads to.
func (t *transformer) addUpdate(site *reorder.Site, whole, object *node, typ *ctypes.Type) {
	if t.wrapped[whole] {
		return
	}
	number, _ := t.runtime.addBoth(site, typ)
	result := t.meanings[whole.syntax].Type()
	t.runtime.Updates, t.wrapped[whole] = true, true
	t.replace(object, func() string {
		like := t.expanded(t.extent(object))
		if isCall(whole.syntax) {
			return fmt.Sprintf("(__typeof__(&*(%s)))heddle_begin_update(%d, %s)", like, number, t.of(object))
		}
		return fmt.Sprintf("(*(__typeof__(%s) *)heddle_begin_update(%d, %s))", like, number, t.address(object))
	})
	t.replace(whole, func() string {
		end := func(value string) string { return fmt.Sprintf("heddle_end_update(%d, %s)", number, value) }
		switch result.Kind {
		case ctypes.Void:
			return fmt.Sprintf("(%s, (void)%s)", t.of(whole), end("0"))
		case ctypes.Pointer:
			return t.typed(whole, result, "(heddle_word)"+end("(heddle_word)("+t.of(whole)+")"))
		case ctypes.Floating:
			return t.typed(whole, result, "heddle_real("+end("heddle_bits("+t.of(whole)+")")+")")
		default:
			return t.result(whole, whole, result, end(t.of(whole)))
		}
	})
}

// A builtin is an atomic load or store. Its first argument is the address.
type builtin struct {
	value    int  // the argument that is stored or gets the result, or 0
	indirect bool // that argument is a pointer to it
}

var builtins = map[string]builtin{
	"__atomic_load_n": {}, "__c11_atomic_load": {}, "__atomic_load": {1, true},
	"__atomic_store_n": {value: 1}, "__c11_atomic_store": {value: 1}, "__atomic_store": {1, true},
	"__sync_lock_release": {}, "__atomic_clear": {}, "atomic_flag_clear": {}, "atomic_flag_clear_explicit": {},
}

func (t *transformer) addCall(site *reorder.Site, call *node) {
	form, known := builtins[t.token(site.Pos)]
	args := call.arguments()
	if !site.Atomic || !site.Scalar || len(args) <= form.value || !known && !site.InUpdate {
		if site.Delayed || site.Group >= 0 {
			t.warn(site.Pos, "%s may access shared memory on a cycle, and is run without delay", t.token(site.Pos))
		}
		site.Delayed, site.Group = false, -1
		t.addImmediate(site, call, "")
		return
	}
	typ := t.meanings[args[0].syntax].Type().Elem
	if typ == nil || typ.Kind == ctypes.Void || typ.Kind == ctypes.Struct && typ.Size() == 1 {
		typ = t.unit.ABI.Unsigned(t.unit.ABI.Char) // an atomic flag
	}
	switch {
	case !fitsQueue(typ):
		t.addImmediate(site, call, "a whole "+typ.String())
	case site.InUpdate:
		t.addUpdate(site, call, args[0], typ)
	default:
		number := t.runtime.add(site, typ)
		t.replace(call, func() string { return t.builtinCall(site, number, typ, form, call) })
	}
}

func (t *transformer) builtinCall(site *reorder.Site, number int, typ *ctypes.Type, form builtin, call *node) string {
	args := call.arguments()
	address, value := t.of(args[0]), "0"
	if form.indirect {
		value = "*(" + t.of(args[form.value]) + ")"
	} else if form.value > 0 {
		value = t.converted(args[form.value], typ)
	}
	switch {
	case site.Stores:
		return "((void)" + t.store(number, typ, address, value) + ")"
	case form.indirect:
		return fmt.Sprintf("((void)(%s = %s))", value, t.load(number, typ, address))
	}
	return t.typed(call, typ, t.load(number, typ, address))
}
