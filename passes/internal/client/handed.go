package client

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/analysis/budget"
)

// callable returns how a value is called, if it is a function or a handler.
func (d *draft) callable(typ types.Type) (signature *types.Signature, selector string) {
	if signature, ok := typ.Underlying().(*types.Signature); ok {
		return signature, ""
	}
	if m := d.method(typ, "ServeHTTP"); m != nil {
		return m.signature(), ".ServeHTTP"
	}
	return nil, ""
}

// valueTarget calls a function that the library hands out: an iterator, a closure or a handler.
//
//	limit := lib.Middleware(1)
//	handler := limit(next)
//	handler.ServeHTTP(w, r)
func (d *draft) valueTarget(entry *ssa.Function, apart bool) target {
	sources := slices.DeleteFunc(slices.Clone(d.sources), func(s source) bool {
		signature, _ := d.callable(s.yields)
		if signature == nil {
			return true
		}
		receiver := entry.Signature.Recv()
		return !d.handsOut(s.member, entry) && (receiver == nil || entry.Name() != "ServeHTTP" || !d.makes(s.member, declaredAs(receiver.Type())))
	})
	var options []option
	for _, s := range d.rank(sources, nil) {
		options = append(options, option{name: s.String(), uses: d.uses(s.member), write: func() string {
			return d.once(s.String(), apart, func() string {
				if d.isObject(s.yields) && !types.IsInterface(s.yields) && !apart {
					return d.object(s.yields)
				}
				return d.hold(s, false)
			})
		}})
	}
	for _, m := range d.members {
		if m.signature() != nil && d.handsOut(m, entry) && d.isHandler(entry.Signature) {
			options = append(options, option{name: "by " + m.String(), uses: d.uses(m), write: func() string {
				return d.once("by "+m.String(), false, func() string { return d.register(m) })
			}})
		}
	}
	name := d.chooseSource("get "+entry.String(), entry.Signature, options)
	for depth := 0; name != ""; depth++ {
		signature, selector := d.callable(d.variable(name).typ)
		function := name + selector
		write := func(prefix string) string { return d.apply(function, signature, place{key: prefix + function}) }
		inner := d.callableResult(signature)
		if inner < 0 || depth == budget.ClientNesting || types.Identical(signature.Params(), entry.Signature.Params()) {
			return target{signature: signature, write: write}
		}
		name = d.once(function, apart, func() string {
			if text := write(""); text != "" {
				return d.declare(text, resultTypes(signature), inner, false)
			}
			return ""
		})
	}
	return target{}
}

func (l *Library) isHandler(signature *types.Signature) bool {
	params := variables(signature.Params())
	return len(params) == 2 && fullName(params[0].Type()) == "net/http.ResponseWriter" && fullName(params[1].Type()) == "*net/http.Request"
}

// register calls a function that hands a handler to a router, and returns the router: its receiver, or a mux that it was given.
//
//	router.Get("/", handler)
//	api.Routes(mux)
func (d *draft) register(m *member) string {
	owner := ""
	if m.owner != nil {
		if owner = d.object(m.owner); owner == "" {
			return ""
		}
	}
	text := d.use(m, owner, setUpKey)
	if text == "" {
		return ""
	}
	if d.state(text); owner != "" && d.method(m.owner, "ServeHTTP") != nil {
		return owner
	}
	return d.once(muxKey, false, func() string { return "" })
}

const muxKey = "mux"

func (d *draft) callableResult(signature *types.Signature) int {
	return slices.IndexFunc(resultTypes(signature), func(result types.Type) bool {
		inner, _ := d.callable(result)
		return inner != nil
	})
}

// once returns the variable that was made under some key, unless another is wanted.
func (d *draft) once(key string, another bool, write func() string) string {
	if i := slices.IndexFunc(d.made, func(m madeOnce) bool { return m.key == key }); i >= 0 && !another {
		return d.made[i].name
	}
	name := write()
	if name != "" {
		d.made = append(d.made, madeOnce{key, name})
	}
	return name
}
