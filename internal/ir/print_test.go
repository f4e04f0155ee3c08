package ir

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func pairType() *Type {
	pair := &Type{Kind: Struct, Size: 16}
	pair.AddField("value", 0, Int64)
	pair.AddField("ok", 8, Bool)
	return pair
}

// TestInstructionForms also shows that the type checker accepts each instruction.
func TestInstructionForms(t *testing.T) {
	pair, tag := pairType(), &Tag{Name: "*T"}
	p, n, s := &Reg{ID: 0, Typ: testPointer}, &Reg{ID: 1, Typ: Int64}, &Reg{ID: 2, Typ: pair}
	to := func(typ *Type) Header { return Header{Dst: &Reg{ID: 3, Typ: typ}} }
	for want, instr := range map[string]Instr{
		"%3 = add nooverflow %1, -1":       &Binary{Header: to(Int64), X: n, Y: number(-1), NoOverflow: true},
		"%3 = convert %1":                  &Convert{Header: to(Byte), X: n},
		`%3 = text.len("a")`:               &Primitive{Header: to(Int64), Op: TextLen, Args: []Operand{&Const{Typ: &Type{Kind: Text}, Text: "a"}}},
		"%3 = unknown input":               &Unknown{Header: to(Int64), Source: Input},
		"%3 = pack %1, 0":                  &Pack{Header: to(pair), Parts: []Operand{n, Zero(Bool)}},
		"%3 = extract %2.ok":               &Extract{Header: to(Bool), X: s, Field: pair.Fields[1]},
		"%3 = field %0.ok":                 &FieldAddr{Header: to(testPointer), X: p, Field: pair.Fields[1]},
		"%3 = index %0[%1] stride 8 len 4": &IndexAddr{Header: to(testPointer), X: p, Index: n, Stride: 8, Len: 4},
		"%3 = tag nil as *T":               &Tagged{Header: to(testPointer), X: Zero(testPointer), Tag: tag},
		"%3 = untag %0":                    &Untag{Header: to(testPointer), X: p},
		"%3 = hastag %0 {Read}":            &HasTag{Header: to(Bool), X: p, Methods: []string{"Read"}},
		"call deferred %0.Write(%1)":       &Call{Target: Target{Callee: p, Method: "Write", Args: []Operand{n}}, Deferred: true},
		"spawn assumed observe()":          &Spawn{Target: Target{Callee: observe}, Assumed: true},
		"join %0":                          &Join{Handle: p},
		"recover":                          &Recover{},
		"%3 = unwinding":                   &Unwinding{Header: to(Bool)},
		"assume %1":                        &Assume{Cond: n},
		"assert %1":                        &Assert{Cond: n},
		`check %1 "range"`:                 &Check{Cond: n, Reason: "range"},
		"raise panic %0":                   &Raise{Value: p},
		"store release %0, zero":           &Store{Addr: p, Value: Zero(pair), Order: Release},
		"update add seqcst %0, %1":         &Update{Addr: p, Value: n, Order: SeqCst},
		"copy %0, %0, %1 of byte":          &Copy{To: p, From: p, Count: n, Elem: Byte},
		"fill %0, 0, %1":                   &Fill{Addr: p, Byte: Zero(Byte), Size: n},
		`touch write rest %0 "close"`:      &Touch{Addr: p, Extent: Rest, Write: true, Verb: "close"},
		"%3 = table get hidden %0, %1":     &Table{Header: to(pair), Map: p, Key: n, Order: Hidden},
		"lock try shared %0":               &Lock{Addr: p, Mode: Shared, Try: true},
		"unlock %0":                        &Unlock{Addr: p},
		"prepare queue %0, 10":             &Prepare{Kind: Queue, Addr: p, Count: number(10)},
		"signal counter %0, -1":            &Signal{Kind: Counter, Addr: p, Amount: number(-1)},
		"wait try latch %0":                &Wait{Addr: p, Try: true},
		"send %0, %1":                      &Send{Chan: p, Value: n},
		"%3 = buffered capacity %0":        &Buffered{Header: to(Int64), Chan: p, Capacity: true},
		"fence load-load store-store":      &Fence{Pairs: LoadLoad | StoreStore},
		"update compareexchange acqrel %0, 1 expect %1 else relaxed": &Update{
			Op: CompareExchange, Addr: p, Value: number(1), Expected: n, Order: AcquireRelease, Failure: Relaxed,
		},
	} {
		if got := Format(instr); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if err := checkTypes(&Function{}, instr); err != nil {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestProgramForm(t *testing.T) {
	cycle := &Type{Kind: Pointer}
	cycle.Elem = cycle
	table := &Global{Name: "table", Typ: &Type{Kind: Array, Len: 2, Elem: pairType()}, ReadOnly: true}
	table.Init = []Initial{{0, IntConst(&Type{Kind: Int, Size: 8}, -1)}, {16, &Address{Global: table, Offset: 8}}}
	program := &Program{
		Globals:   []*Global{table, {Name: "odd", Typ: &Type{Kind: Channel, Elem: cycle}}},
		Functions: []*Function{{Name: "rand", Result: &Type{Kind: Float, Size: 8}}},
		Gaps:      []Gap{{Reason: "assembly"}},
	}
	want := `global readonly @table [2]{value int64, ok bool} = {0: 18446744073709551615, 16: @table+8}
global @odd chan ***...

func rand() float64 unseen
gap "assembly"
`
	if diff := cmp.Diff(want, program.String()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
