package client

import (
	"fmt"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A fake implements an interface. It keeps no state but a count of its answers, so it has no race of its own and orders nothing.
type fake struct {
	typ         types.Type
	name, value string
	declaration string
}

// testName stands for the name of the test, which makes the names of its fakes unique in the package.
const testName = "\x00"

func (d *draft) fake(typ types.Type, iface *types.Interface) string {
	for _, f := range d.fakes {
		if types.Identical(f.typ, typ) {
			return f.value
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
	own, receiver, fields := fake{typ: typ, name: name, value: name + "{}"}, name, ""
	if slices.ContainsFunc(slices.Collect(iface.Methods()), func(m *types.Func) bool { return isPolled(m.Name(), m.Signature()) }) || inputs[d.answer(base+".Read")] != "" {
		own.value, receiver, fields = name+"{make(chan bool, 2)}", "fake "+name, " answers chan bool "
	}
	d.fakes = append(d.fakes, own) // a method may return another
	own.declaration = "type " + name + " struct{" + fields + "}\n\n"
	for method := range iface.Methods() {
		own.declaration += fmt.Sprintf("func (%s) %s%s\n", receiver, method.Name(), d.fakeBody(method.Signature(), method.Name(), place{key: base + "." + method.Name()}, iface))
	}
	d.fakes = append(d.fakes, own)
	return own.value
}

// answerTwice starts a method that blocks at its third call. Else the loop around it would spin, or start goroutines without end.
const answerTwice = "fake.answers <- true; "

var polled = regexp.MustCompile(`^(Accept|Read.|Recv|Receive)`)

// isPolled recognises a method that waits for the next connection or message.
func isPolled(method string, signature *types.Signature) bool {
	results := resultTypes(signature)
	return polled.MatchString(method) && method != "ReadAt" && len(results) > 1 && isError(results[len(results)-1])
}

func (d *draft) fakeFunction(signature *types.Signature, at place) string {
	if !d.canName(signature) {
		return ""
	}
	return "func" + d.fakeBody(signature, "", place{key: at.key}, nil)
}

// fakeBody writes a signature, and a body that succeeds at doing nothing.
func (d *draft) fakeBody(signature *types.Signature, method string, at place, iface *types.Interface) string {
	defer func(was bool, outer string) { d.inFake, d.faking = was, outer }(d.inFake, d.faking)
	d.inFake, d.faking = true, method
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
	if isPolled(method, signature) {
		effect = answerTwice + effect
	}
	if d.forHang {
		effect = slowly + "; " + effect
	}
	switch isTransfer := slices.Equal(params, []string{"[]byte"}) && slices.Equal(results, []string{"int", "error"}); {
	case len(results) == 0:
		return "(" + strings.Join(params, ", ") + ") {" + effect + "}"
	case isTransfer && method == "Read":
		body := d.read(at, iface)
		if strings.HasPrefix(body, answerTwice) {
			params[0] = "p []byte"
		}
		return head() + " { " + body + " }"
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

// inputs has what a Read may yield, for the formats that take no more than that.
var inputs = map[string]string{
	"line":  `copy(p, "a\r\n")`,
	"json":  `copy(p, "{}\n")`,
	"zeros": "copy(p, make([]byte, 32))",
}

// read writes the body of a Read. As a rule a connection's peer is silent, and any other input is empty.
func (d *draft) read(at place, iface *types.Interface) string {
	end := option{name: "end", write: func() string {
		return whole("return 0, ", d.choose(at.key+".error", append(d.selections("io", "EOF"), d.failure(at))))
	}}
	options := append([]option{end}, literals("select {}")...)
	if slices.ContainsFunc(slices.Collect(iface.Methods()), func(m *types.Func) bool { return m.Name() == "Write" }) {
		slices.Reverse(options)
	}
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		options = append(options, option{name: name, write: func() string { return answerTwice + "return " + inputs[name] + ", nil" }})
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
