package client

import (
	"slices"
	"strings"
	"unicode"

	"github.com/heddle/heddle/internal/ir"
)

const setUpKey = "first "

// setUp makes the calls that changes ask for, and offers all the others. The one that was asked for last
// comes first, since a search works backwards from the race.
func (d *draft) setUp() {
	d.usedToMake = len(d.used)
	owners, members := map[string]string{}, map[string]*member{}
	add := func(m *member, owner string) {
		if key := setUpKey + owner + "." + m.object.Name(); m.signature() != nil && d.wants(key, d.uses(m)) {
			owners[key], members[key] = owner, m
		}
	}
	for _, v := range d.variables {
		for _, m := range d.membersOf(handle(v.typ)) {
			add(m, v.name)
		}
	}
	for _, m := range d.members {
		if m.owner == nil && !slices.ContainsFunc(m.sources(), func(s source) bool { return d.owns(s.yields) }) {
			add(m, "")
		}
	}
	for _, change := range slices.Backward(d.changes) {
		if m := members[change.Key]; m != nil {
			d.callFirst(m, owners[change.Key], change.Key)
			delete(members, change.Key)
		}
	}
}

// callFirst writes one call of the set-up. It comes as early as it can, since what is then got from its object may depend on it.
func (d *draft) callFirst(m *member, owner, key string) {
	text := d.attempt(func() string { return d.use(m, owner, setUpKey) })
	if text == "" {
		return
	}
	statements := []string{text}
	if d.choose(key+" when", d.timings(m)[:1+ir.Bit(d.serves(m))]) != "before" {
		statements = []string{"go " + text, pause}
	}
	at, words := 0, strings.FieldsFunc(text, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	for _, v := range d.variables {
		if slices.Contains(words, v.name) {
			at = max(at, v.ready)
		}
	}
	d.statements = slices.Insert(slices.Clip(d.statements), at, statements...)
	for i := range d.variables {
		if d.variables[i].ready >= at {
			d.variables[i].ready += len(statements)
		}
	}
}
