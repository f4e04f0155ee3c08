// Package models says what the C library, POSIX threads, the compiler's builtins
// and the SV-COMP conventions do.
//
// A model is a row of a [Table]: some names, and the effects of a call.
//
//	t.Add("strcpy strcat", Reads(1), Fills(0), Returns(0))
//
// Another environment starts from [Standard] or from an empty table, and adds or
// replaces rows. [lower.Model.Overrides] intercepts a function that a header defines.
package models

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
)

// A Table is a [lower.Library]. The zero Table is empty.
type Table struct {
	rows     map[string]*lower.Model
	families []family
}

// A family is the model of all the names with one prefix.
type family struct {
	prefix string
	model  *lower.Model
}

// Standard returns the models for a hosted program on Linux.
func Standard() *Table {
	t := &Table{}
	t.AddLanguage()
	for _, add := range []func(*Table){
		addAllocation, (*Table).AddStrings, addStdio, addStdlib, addMath, addTime, addFiles, addProcesses, addNetwork,
		addHiddenState, addExits, addSignals, addJumps, addThreads, addForks, addLocks, addKeys, addStreams, addEnvironment,
		addLifetimes, addMedia, addCancellation,
	} {
		add(t)
	}
	return t
}

// AddLanguage adds what needs no library: builtins, atomics, assertions and the SV-COMP conventions.
func (t *Table) AddLanguage() {
	addBuiltins(t)
	addAtomics(t)
	addVerifier(t)
}

// Add gives one model to each of the names, which spaces separate. A name that
// ends in * stands for all that start with it.
func (t *Table) Add(names string, effects ...lower.Effect) *lower.Model {
	if t.rows == nil {
		t.rows = map[string]*lower.Model{}
	}
	model := &lower.Model{Effects: effects}
	for name := range strings.FieldsSeq(names) {
		if prefix, ok := strings.CutSuffix(name, "*"); ok {
			t.families = append(t.families, family{prefix, model})
		} else {
			t.rows[name] = model
		}
	}
	return model
}

// Variants spells each name with each of some prefixes and suffixes, where a dash stands for none.
func Variants(prefixes, names, suffixes string) string {
	var all []string
	for prefix := range strings.FieldsSeq(prefixes) {
		for name := range strings.FieldsSeq(names) {
			for suffix := range strings.FieldsSeq(suffixes) {
				all = append(all, strings.ReplaceAll(prefix+name+suffix, "-", ""))
			}
		}
	}
	return strings.Join(all, " ")
}

// addFallible is Add for functions that may set errno.
func (t *Table) addFallible(names string, effects ...lower.Effect) {
	t.Add(names, append(effects, setsErrno)...)
}

// prepend puts an effect before those that the names have already.
func (t *Table) prepend(names string, effect lower.Effect) {
	for name := range strings.FieldsSeq(names) {
		model := *t.rows[name]
		model.Effects = slices.Concat([]lower.Effect{effect}, model.Effects)
		t.rows[name] = &model
	}
}

// ifUsed leaves out an effect that matters only to a program which uses one of some functions.
func ifUsed(effect lower.Effect, names ...string) lower.Effect {
	return func(c *lower.Call) {
		if c.Uses(names...) {
			effect(c)
		}
	}
}

// aliasPrefixes are those under which compilers and glibc offer the same function.
var aliasPrefixes = []string{"", "__builtin_", "__isoc99_", "__isoc23_"}

// Model implements [lower.Library].
func (t *Table) Model(name string) *lower.Model {
	for _, prefix := range aliasPrefixes {
		if plain, ok := strings.CutPrefix(name, prefix); ok && t.rows[plain] != nil {
			return t.rows[plain]
		}
	}
	for _, family := range slices.Backward(t.families) {
		if strings.HasPrefix(name, family.prefix) {
			return family.model
		}
	}
	return nil
}

// Enter implements [lower.Library].
func (t *Table) Enter(e *lower.Emitter, name string) {
	if strings.HasPrefix(name, atomicPrefix) {
		beginAtomic(e)
		e.AtReturn(func() { endAtomic(e) })
	}
}

// Dialect implements [lower.Library].
func (t *Table) Dialect() lower.Dialect {
	return lower.Dialect{Adjust: adjustVariable, InHandler: inHandler}
}

// Step implements [lower.Library].
func (t *Table) Step(e *lower.Emitter) { mayCancelAtOnce(e) }

// Unseen implements [lower.Library].
func (t *Table) Unseen(e *lower.Emitter) {
	mayCancel(e)
	mayJump(e)
}
