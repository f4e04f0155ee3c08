package client

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A fake implements an interface. It keeps no state, so it has no race of its own and orders nothing.
type fake struct {
	typ         types.Type
	name        string
	declaration string
}

// testName stands for the name of the test, which makes the names of its fakes unique in the package.
const testName = "\x00"

func (d *draft) fake(typ types.Type, iface *types.Interface) string {
	for _, f := range d.fakes {
		if types.Identical(f.typ, typ) {
			return f.name + "{}"
		}
	}
	if !d.canName(iface) {
		return ""
	}
	base := "Fake"
	if declared := declaredAs(typ); declared != nil {
		base = strings.ToUpper(declared.Name()[:1]) + declared.Name()[1:]
	}
	name := "fake" + base + "For" + testName
	for slices.ContainsFunc(d.fakes, func(f fake) bool { return f.name == name }) {
		name = "other" + strings.ToUpper(name[:1]) + name[1:]
	}
	d.fakes = append(d.fakes, fake{typ: typ, name: name}) // a method may return another
	declaration := "type " + name + " struct{}\n\n"
	for method := range iface.Methods() {
		declaration += fmt.Sprintf("func (%s) %s%s\n", name, method.Name(), d.fakeBody(method.Signature(), method.Name(), place{key: base + "." + method.Name()}, iface))
	}
	d.fakes = append(d.fakes, fake{typ, name, declaration})
	return name + "{}"
}

func (d *draft) fakeFunction(signature *types.Signature, at place) string {
	if !d.canName(signature) {
		return ""
	}
	return "func" + d.fakeBody(signature, "", place{key: at.key}, nil)
}

// fakeBody writes a signature, and a body that succeeds at doing nothing.
func (d *draft) fakeBody(signature *types.Signature, method string, at place, iface *types.Interface) string {
	defer func(was bool) { d.inFake = was }(d.inFake)
	d.inFake = true
	var params, results, values []string
	for i, param := range variables(signature.Params()) {
		if signature.Variadic() && i == signature.Params().Len()-1 {
			params = append(params, "..."+d.spell(param.Type().(*types.Slice).Elem()))
		} else {
			params = append(params, d.spell(param.Type()))
		}
	}
	for result := range signature.Results().Variables() {
		results = append(results, d.spell(result.Type()))
	}
	head := func() string {
		if len(results) == 1 {
			return "(" + strings.Join(params, ", ") + ") " + results[0]
		}
		return "(" + strings.Join(params, ", ") + ") (" + strings.Join(results, ", ") + ")"
	}
	effect := ""
	if i := slices.IndexFunc(variables(signature.Params()), isWriter); i >= 0 && d.choose(at.key+".writes", literals("no", yes)) == yes {
		for n := range params {
			params[n] = "_ " + params[n]
		}
		params[i], effect = "w"+params[i][1:], `w.Write([]byte("a")); `
	}
	switch isTransfer := slices.Equal(params, []string{"[]byte"}) && slices.Equal(results, []string{"int", "error"}); {
	case len(results) == 0:
		return "(" + strings.Join(params, ", ") + ") {" + effect + "}"
	case isTransfer && method == "Read":
		return head() + " { " + d.read(at, iface) + " }"
	case isTransfer:
		params[0] = "p []byte"
		return head() + " { return len(p), nil }"
	}
	for i, result := range variables(signature.Results()) {
		values = append(values, d.result(result.Type(), at.part(fmt.Sprint("result", i), result.Name())))
	}
	return head() + " { " + effect + "return " + strings.Join(values, ", ") + " }"
}

func isWriter(param *types.Var) bool {
	return slices.Contains([]string{"io.Writer", "net/http.ResponseWriter", "*bytes.Buffer"}, fullName(param.Type()))
}

// read writes the body of a Read. A connection's peer is silent, and any other input is empty.
func (d *draft) read(at place, iface *types.Interface) string {
	end := option{name: "end", write: func() string {
		return whole("return 0, ", d.choose(at.key+".error", append(d.selections("io", "EOF"), d.failure(at))))
	}}
	options := append([]option{end}, literals("select {}")...)
	if slices.ContainsFunc(slices.Collect(iface.Methods()), func(m *types.Func) bool { return m.Name() == "Write" }) {
		slices.Reverse(options)
	}
	return d.choose(at.key, options)
}

func (d *draft) failure(at place) option {
	return option{name: "failure", write: func() string { return d.value(types.Universe.Lookup("error").Type(), at.part("failure", "")) }}
}

func (d *draft) result(typ types.Type, at place) string {
	const maxFakeNesting = 4
	switch under := typ.Underlying().(type) {
	case *types.Chan:
		return "nil" // nothing ever comes
	case *types.Map:
		return d.spell(typ) + "{}"
	case *types.Interface:
		if isError(typ) {
			return d.choose(at.key, append(literals("nil"), d.failure(at)))
		} else if under.NumMethods() > 0 && len(d.making) > maxFakeNesting {
			return "nil"
		}
	}
	if text := d.attempt(func() string { return d.value(typ, at) }); text != "" {
		return text
	}
	return "*new(" + d.spell(typ) + ")"
}
