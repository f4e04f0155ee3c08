package client

import (
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

// A draft is one client, while it is written. A method that writes an expression
// returns "" if it cannot, and [draft.choose] then takes back all that it did.
type draft struct {
	*Library
	progress
	changes  []ir.Change
	repeats  bool
	forHang  bool
	subjects []*subject      // the objects that the calls are made on
	starters []*ssa.Function // the entries that matter for what they start
	handler  *ssa.Function   // that the call in hand is to reach
	making   []types.Type
	filled   *types.TypeName // whose zero value will not do, since a field of it is wanted
	faking   string          // of a fake, while its body is written
	inFake   bool            // only expressions can be written
	fuel     int             // how many more options may be tried
}

// progress is what has been written. Its lists only grow, so a copy can restore it.
type progress struct {
	// A command's client has a statement that comes before all rounds, and the function that this calls.
	preamble, helper string

	statements []string
	calls      []concurrentCall
	variables  []variable
	packages   []importSpec
	fakes      []fake
	made       []madeOnce
	used       []*member
	usedToMake int // how many of those went into making the objects
	offers     []ir.Change
}

type concurrentCall struct {
	text    string
	at      token.Pos // where its own accesses count as made, if not where they are
	repeats bool
}

type variable struct {
	name   string
	typ    types.Type
	ready  int  // how many statements it takes to make it
	isBare bool // a literal, and no constructor, made it
	shared bool // all that need its type get it
}

type madeOnce struct{ key, name string }

type importSpec struct {
	name string
	pkg  *types.Package
}

// An option is one answer to a question.
type option struct {
	name     string
	uses     []ir.Pos
	optional bool
	write    func() string
}

func literals(texts ...string) (options []option) {
	for _, text := range texts {
		options = append(options, option{name: text, write: func() string { return text }})
	}
	return options
}

// choose writes the option that a change asks for, or else the first that can be written. It offers the others.
func (d *draft) choose(key string, options []option) string {
	asked := slices.IndexFunc(options, func(o option) bool { return o.name == d.answer(key) })
	for i := range 1 + len(options) {
		if i--; i < 0 {
			i = asked
		}
		if i < 0 {
			continue
		}
		text := d.attempt(options[i].write)
		if text == "" {
			continue
		}
		for rank, other := range options {
			if rank != i {
				d.offer(ir.Change{Key: key, Value: other.name, Rank: rank, Optional: other.optional, Uses: other.uses})
			}
		}
		return text
	}
	return ""
}

func (d *draft) attempt(write func() string) string {
	if d.fuel--; d.fuel < 0 {
		return ""
	}
	before := d.progress
	text := write()
	if text == "" {
		d.progress = before
	}
	return text
}

func (d *draft) offer(change ir.Change) {
	isListed := change.Optional && slices.ContainsFunc(d.offers, func(other ir.Change) bool { return other.Key == change.Key })
	if !isListed && (!d.inFake || !change.Optional) {
		change.Method = d.faking
		d.offers = append(d.offers, change)
	}
}

func (d *draft) answer(key string) string {
	for _, change := range slices.Backward(d.changes) {
		if change.Key == key {
			return change.Value
		}
	}
	return ""
}

const yes = "yes"

// undoes matches a step that takes things away. It writes what the one that adds them does, and is less often the one that is needed.
var undoes = regexp.MustCompile(`\b(Remove|Del|Clear|Purge|Reset|Close|Stop|Shutdown|Cancel|Un[a-z]|Disable|Without|Exit|Fatal|Panic)`)

// wants reports whether a change asks for an optional step, and otherwise offers it.
func (d *draft) wants(key string, uses []ir.Pos) bool {
	if d.answer(key) == "" {
		isUndoing := d.undoing.Get(key, func() bool { return undoes.MatchString(key) })
		d.offer(ir.Change{Key: key, Value: yes, Rank: 1 + ir.Bit(isUndoing), Optional: true, Uses: uses})
	}
	return d.answer(key) == yes
}

func (d *draft) state(statement string) { d.statements = append(d.statements, statement) }

// reserved has the names that the test's own lines use.
var reserved = []string{"t", "i", "err", "n", "round", "end", "done", tempDir, "fake", "calls", "stacks", "stack", "testing", "time"}

// freeName returns the first of some names that means nothing yet, or else the last with a number.
func (d *draft) freeName(names ...string) string {
	isFree := func(name string) bool {
		return token.IsIdentifier(name) && name != "_" && types.Universe.Lookup(name) == nil && !slices.Contains(reserved, name) &&
			(!d.isCommand() || d.pkg.Scope().Lookup(name) == nil) &&
			!slices.ContainsFunc(d.variables, func(v variable) bool { return v.name == name }) &&
			!slices.ContainsFunc(d.packages, func(p importSpec) bool { return p.name == name })
	}
	if i := slices.IndexFunc(names, isFree); i >= 0 {
		return names[i]
	}
	for n := 2; ; n++ {
		if name := names[len(names)-1] + strconv.Itoa(n); isFree(name) {
			return name
		}
	}
}

// qualifier imports a package, and returns its name in the client.
func (d *draft) qualifier(pkg *types.Package) string {
	if i := slices.IndexFunc(d.packages, func(p importSpec) bool { return p.pkg == pkg }); i >= 0 {
		return d.packages[i].name
	}
	name := pkg.Name()
	if pkg.Path() != "time" && pkg.Path() != "testing" {
		name = d.freeName(name)
	}
	d.packages = append(d.packages, importSpec{name, pkg})
	return name
}

// declare assigns one of an expression's results to a new variable. It ends the test if another is an error.
func (d *draft) declare(expression string, results []types.Type, index int, shared bool) string {
	name := "v"
	if declared := declaredAs(results[index]); declared != nil {
		name = lowerFirst(declared.Name())
	} else if is[*types.Signature](results[index]) {
		name = "f"
	}
	short := string([]rune(name)[:1])
	if name = strings.TrimLeft(name, "_"); name == "" || short == "_" {
		name, short = "v", "v"
	}
	name = d.freeName(name, short, "x")
	targets := slices.Repeat([]string{"_"}, len(results))
	last := len(results) - 1
	if targets[index] = name; last != index && isError(results[last]) {
		targets[last] = "err"
	}
	d.state(strings.Join(targets, ", ") + " := " + expression)
	if targets[last] == "err" {
		d.state(checkError)
	}
	d.variables = append(d.variables, variable{name: name, typ: results[index], shared: shared, ready: len(d.statements)})
	return name
}

func (d *draft) variable(name string) variable {
	return d.variables[slices.IndexFunc(d.variables, func(v variable) bool { return v.name == name })]
}

// use writes a member of a variable or of a package, with arguments if it is a function.
func (d *draft) use(m *member, owner, prefix string) string {
	if m.owner == nil {
		owner = d.qualifier(m.object.Pkg())
	}
	text := owner + "." + m.object.Name()
	d.used = append(d.used, m)
	if m.signature() == nil {
		return text
	}
	var typeArgs []string
	for _, arg := range m.typeArgs {
		if !d.canName(arg) {
			return ""
		}
		typeArgs = append(typeArgs, d.spell(arg))
	}
	if len(typeArgs) > 0 {
		text += "[" + strings.Join(typeArgs, ", ") + "]"
	}
	return d.apply(text, m.signature(), place{key: prefix + m.String(), callee: m})
}

// apply writes a call.
func (d *draft) apply(function string, signature *types.Signature, at place) string {
	var args []string
	for i, param := range variables(signature.Params()) {
		own := at.part(strconv.Itoa(i), param.Name())
		if signature.Variadic() && i == signature.Params().Len()-1 {
			args = append(args, d.variadic(param.Type().(*types.Slice).Elem(), own)...)
		} else if args = append(args, d.value(param.Type(), own)); args[i] == "" {
			return ""
		}
	}
	return function + "(" + strings.Join(args, ", ") + ")"
}

// variadic writes one plain value, or the options that changes ask for.
func (d *draft) variadic(elem types.Type, at place) (args []string) {
	sources := slices.DeleteFunc(slices.Clone(d.sourcesOf(elem)), func(s source) bool { return s.owner != nil })
	if len(sources) == 0 || d.isSubject(elem) {
		options := append([]option{{name: "one", write: func() string { return d.value(elem, at) }}}, literals(omitted)...)
		if len(d.making) > 0 { // what a constructor can do without is left out
			slices.Reverse(options)
		}
		text := d.choose(at.key+"...", options)
		return slices.DeleteFunc([]string{text}, func(arg string) bool { return arg == omitted || arg == "" })
	}
	for _, s := range sources {
		if d.wants(at.key+" "+s.String(), d.uses(s.member)) {
			if text := d.attempt(func() string { return d.from(s, elem, false) }); text != "" {
				args = append(args, text)
			}
		}
	}
	return args
}

const omitted = "none"
