package client

import (
	"fmt"
	"go/constant"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A route is a pattern that is handed to a router.
type route struct {
	method, path string
	handlers     []*ssa.Function // mentioned with it, which may only make the handler
}

var (
	routePattern  = regexp.MustCompile(`^([A-Z]+ )?/[\w/{}:*.$-]*$`) // "/items" or "POST /items/{id}"
	routeWildcard = regexp.MustCompile(`\{\w+(\.\.\.)?\}|[:*]\w*`)
	routeMethod   = regexp.MustCompile(`^(GET|POST|PUT|PATCH|DELETE)$`)
)

// noteRoute reads a call that may register a handler. Those functions count as its handlers that were mentioned since the last.
//
//	api := router.Group("/api")
//	api.POST("/items", logged(addItem))
func (f *facts) noteRoute(call *ssa.CallCommon) {
	pattern := patternOf(call)
	if pattern == "" {
		return
	}
	r := route{method: "GET", path: pattern, handlers: f.refers[f.routed:]}
	if method, path, ok := strings.Cut(pattern, " "); ok {
		r.method, r.path = method, path
	} else if name := strings.ToUpper(calleeName(call)); routeMethod.MatchString(name) {
		r.method = name
	}
	for group := groupOf(call); group != nil; group = groupOf(group) {
		r.path = strings.TrimSuffix(patternOf(group), "/") + r.path
	}
	r.path = routeWildcard.ReplaceAllString(strings.TrimSuffix(r.path, "{$}"), "1")
	f.routes, f.routed = append(f.routes, r), len(f.refers)
}

func patternOf(call *ssa.CallCommon) string {
	for _, arg := range call.Args {
		if c, ok := arg.(*ssa.Const); ok && c.Value != nil && c.Value.Kind() == constant.String && routePattern.MatchString(constant.StringVal(c.Value)) {
			return constant.StringVal(c.Value)
		}
	}
	return ""
}

func calleeName(call *ssa.CallCommon) string {
	if call.IsInvoke() {
		return call.Method.Name()
	}
	return call.Value.Name()
}

// groupOf returns the call that made a call's receiver, or nil.
func groupOf(call *ssa.CallCommon) *ssa.CallCommon {
	receiver := call.Value
	if !call.IsInvoke() && call.Signature().Recv() != nil {
		receiver = call.Args[0]
	}
	if group, ok := receiver.(*ssa.Call); ok {
		return group.Common()
	}
	return nil
}

// requests offers a request as a server hands it over, for each route that the client's calls mention. Those of the wanted handler come first.
func (d *draft) requests(typ types.Type) (options []option) {
	var own, others []route
	for _, m := range d.used {
		for _, function := range d.reach(m) {
			for _, r := range d.factsOf(function).routes {
				if d.leadsTo(r, d.handler) {
					own = append(own, r, route{method: "POST", path: r.path})
				} else {
					others = append(others, r)
				}
			}
		}
	}
	for _, r := range slices.Concat(own, []route{{method: "GET", path: "/"}, {method: "POST", path: "/"}}, others) {
		name := r.method + " " + r.path
		if slices.ContainsFunc(options, func(o option) bool { return o.name == name }) {
			continue
		}
		options = append(options, option{name: name, write: func() string {
			return fmt.Sprintf(`&%s{Method: %q, URL: &%s{Path: %q}, Header: %s{}, RemoteAddr: "192.0.2.1:1"%s}`,
				d.spell(pointee(typ)), r.method, d.spell(pointee(fieldType(typ, "URL"))), r.path, d.spell(fieldType(typ, "Header")), d.noBody())
		}})
	}
	return options
}

func (c *code) leadsTo(r route, handler *ssa.Function) bool {
	return slices.ContainsFunc(r.handlers, func(f *ssa.Function) bool { return f == handler || slices.Contains(c.factsOf(f).values, handler) })
}
