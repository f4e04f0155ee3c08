package driver

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"reflect"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
)

type factSet map[reflect.Type]analysis.Fact

// A bundle is a fact that repeats parts of its imports' facts, or that names folders.
type bundle interface {
	// Digest returns all in it that an importer's results depend on, but for the files that it names.
	Digest() []byte
	// Own returns the part that is the package's own, and is the same on any machine.
	Own() analysis.Fact
	// Complete undoes Own, given the package's folder and the imports' facts of the same type. Later ones prevail.
	Complete(dir string, others []analysis.Fact) analysis.Fact
}

func (r *runner) addFactTypes(analyzers []*analysis.Analyzer) {
	for _, analyzer := range analyzers {
		r.addFactTypes(analyzer.Requires)
		for _, fact := range analyzer.FactTypes {
			if !slices.Contains(r.factTypes, reflect.TypeOf(fact)) {
				r.factTypes = append(r.factTypes, reflect.TypeOf(fact))
				encode(fact) // gob numbers types as it meets them, and the bytes must not depend on the schedule
			}
		}
	}
}

func (r *runner) digest(facts factSet) cache.Key {
	parts := make([][]byte, len(r.factTypes))
	for i, typ := range r.factTypes {
		if fact, ok := facts[typ].(bundle); ok {
			parts[i] = fact.Digest()
		} else if facts[typ] != nil {
			parts[i] = encode(facts[typ])
		}
	}
	return cache.Sum(parts...)
}

func (s factSet) own() factSet {
	own := factSet{}
	for typ, fact := range s {
		if own[typ] = fact; isBundle(fact) {
			own[typ] = fact.(bundle).Own()
		}
	}
	return own
}

func isBundle(fact analysis.Fact) bool {
	_, ok := fact.(bundle)
	return ok
}

// complete undoes [factSet.own], in place.
func (u *unit) complete(own factSet, from []*unit) (factSet, error) {
	others := map[reflect.Type][]analysis.Fact{}
	for _, other := range from {
		facts, err := other.facts()
		if err != nil {
			return nil, err
		}
		for typ, fact := range facts {
			others[typ] = append(others[typ], fact)
		}
	}
	for typ, fact := range own {
		if isBundle(fact) {
			own[typ] = fact.(bundle).Complete(u.Dir, others[typ])
		}
	}
	return own, nil
}

// encodeFacts lists the package's own facts by factTypes, with nothing for one that it lacks.
func (r *runner) encodeFacts(facts factSet) [][]byte {
	own, encoded := facts.own(), make([][]byte, len(r.factTypes))
	for i, typ := range r.factTypes {
		if fact, ok := own[typ]; ok {
			encoded[i] = encode(fact)
		}
	}
	return encoded
}

func (r *runner) decodeFacts(encoded [][]byte) (factSet, error) {
	facts := factSet{}
	for i, data := range encoded {
		if len(data) > 0 {
			fact := reflect.New(r.factTypes[i].Elem())
			if err := gob.NewDecoder(bytes.NewReader(data)).DecodeValue(fact); err != nil {
				return nil, fmt.Errorf("reading its cached facts: %w", err)
			}
			facts[r.factTypes[i]] = fact.Interface().(analysis.Fact)
		}
	}
	return facts, nil
}
