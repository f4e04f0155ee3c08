package fmt

import (
	"heddle/machine"
	"reflect"
)

// A printer from the pool would be shared, and each of its accesses a point at which to switch threads.

func newPrinter() *pp {
	p := new(pp)
	p.fmt.init(&p.buf)
	return p
}

func (p *pp) free() {}

// An operand that is not known does not stop the thread. It spoils the text, which is then not known either.

func (p *pp) goesOn(known bool) bool {
	if !known {
		p.buf.writeByte(machine.Unknown[byte]())
	}
	return known
}

func (p *pp) spoil() {
	if !machine.Known(machine.Peek(p.buf)) {
		p.buf = machine.Unknown[buffer]()
	}
}

func (p *pp) doPrint(a []any) {
	p.original_doPrint(a)
	p.spoil()
}

func (p *pp) doPrintln(a []any) {
	p.original_doPrintln(a)
	p.spoil()
}

func (p *pp) doPrintf(format string, a []any) {
	if p.goesOn(machine.Known(format)) {
		p.original_doPrintf(format, a)
	} else if p.wrapErrs && len(a) > 0 {
		machine.Stop()
	}
	p.spoil()
}

func appendText(b []byte, p *pp) []byte {
	if !machine.Known(p.buf) && len(b) == cap(b) {
		return p.buf
	}
	return append(b, p.buf...)
}

func Append(b []byte, a ...any) []byte {
	p := newPrinter()
	p.doPrint(a)
	return appendText(b, p)
}

func Appendln(b []byte, a ...any) []byte {
	p := newPrinter()
	p.doPrintln(a)
	return appendText(b, p)
}

func Appendf(b []byte, format string, a ...any) []byte {
	p := newPrinter()
	p.doPrintf(format, a)
	return appendText(b, p)
}

func (p *pp) printArg(arg any, verb rune) {
	if machine.Known(arg) {
		p.original_printArg(arg, verb)
		return
	}
	machine.Miss("an operand that is printed is not known")
	p.goesOn(false)
}

func (p *pp) printValue(value reflect.Value, verb rune, depth int) {
	switch value.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Slice, reflect.Interface:
		if !machine.Known(value.IsNil()) {
			p.printArg(machine.Unknown[any](), verb)
			return
		}
	}
	p.original_printValue(value, verb, depth)
}

func (p *pp) fmtBool(v bool, verb rune) {
	if p.goesOn(machine.Known(v)) {
		p.original_fmtBool(v, verb)
	}
}

func (p *pp) fmtInteger(v uint64, isSigned bool, verb rune) {
	if p.goesOn(machine.Known(v)) {
		p.original_fmtInteger(v, isSigned, verb)
	}
}

func (p *pp) fmtFloat(v float64, size int, verb rune) {
	if p.goesOn(machine.Known(v)) {
		p.original_fmtFloat(v, size, verb)
	}
}

func (p *pp) fmtComplex(v complex128, size int, verb rune) { p.goesOn(false) }

func (p *pp) fmtString(v string, verb rune) {
	if p.goesOn(machine.Known(v)) {
		p.original_fmtString(v, verb)
	}
}

func (p *pp) fmtBytes(v []byte, verb rune, typeString string) {
	if p.goesOn(machine.Known(string(v))) {
		p.original_fmtBytes(v, verb, typeString)
	}
}

// No address is known.
func (p *pp) fmtPointer(value reflect.Value, verb rune) {
	switch value.Kind() {
	case reflect.Chan, reflect.Func, reflect.Map, reflect.Pointer, reflect.Slice, reflect.UnsafePointer:
		if isNil := value.IsNil(); !p.goesOn(machine.Known(isNil) && isNil) {
			return
		}
	}
	p.original_fmtPointer(value, verb)
}
