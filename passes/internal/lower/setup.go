package lower

import (
	"iter"
	"strings"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/source"
)

// variable is [lowering.variable] for code that is only executed.
func (x *execution) variable(variable *ssa.Global) *ir.Global {
	l, object := x.lowerings[analysed], variable.Object()
	key := object.Pkg().Path() + "." + object.Name()
	if l.globals[key] == nil { // and so is not among the program's
		l.globals[key] = &ir.Global{Name: l.Qualified(object), Typ: l.Type(object.Type()), External: true, Start: x.start(key)}
	}
	return l.globals[key]
}

// start returns the hook by which the explorer gives an imported variable its value.
func (x *execution) start(key string) func() *ir.Start {
	return sync.OnceValue(func() (start *ir.Start) {
		dot := strings.LastIndexByte(key, '.')
		if !x.attempt(func() { start = x.planStart(key[:max(dot, 0)], key[dot+1:]) }) {
			return nil
		}
		return start
	})
}

func (x *execution) planStart(path, name string) *ir.Start {
	pkg := x.sources().Load(path)
	if pkg == nil {
		return nil
	}
	variable := pkg.Variable(name)
	if variable == nil || variable.Unknown {
		return nil
	}
	start := &ir.Start{Module: path, Fixed: variable.Fixed, Mutable: variable.Mutable}
	if variable.Group != nil {
		start.Own = x.setup(path, variable.Group)
	}
	if variable.Mutable {
		start.Others = x.registrations(x.sources().Registrars(path, variable))
	}
	return start
}

// registrations loads each package only when the setups of those before it have run.
func (x *execution) registrations(registrars []source.Registrar) iter.Seq[*ir.Setup] {
	return func(yield func(*ir.Setup) bool) {
		for _, other := range registrars {
			var setups []*ir.Setup
			pkg := x.sources().Load(other.Path)
			if pkg == nil || !x.attempt(func() {
				for _, group := range pkg.Effects(other.Via) {
					setups = append(setups, x.setup(other.Path, group))
				}
			}) {
				setups = []*ir.Setup{nil}
			}
			for _, setup := range setups {
				if !yield(setup) {
					return
				}
			}
		}
	}
}

func (x *execution) setup(path string, group *source.Group) *ir.Setup {
	return x.setups.Get(group, func() *ir.Setup {
		setup := &ir.Setup{Module: path}
		for _, step := range group.Steps {
			lowered := ir.SetupStep{Code: x.function(step.Code)}
			for _, variable := range step.Changes {
				lowered.Changes = append(lowered.Changes, x.variable(variable))
			}
			setup.Steps = append(setup.Steps, lowered)
		}
		return setup
	})
}
