package report

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
)

func at(file string, line int) Place {
	return Place{Position: ir.Position{File: file, Line: line, Column: 2}}
}

func race(place Place, level Level, related ...Related) Finding {
	return Finding{Check: "datarace", Kind: "race", Level: level, Subject: "n", Message: "write to <n> races", Position: place, Related: related}
}

func read(place Place) Related { return Related{Role: RoleAccess, Position: place, Message: "read"} }

func TestMerge(t *testing.T) {
	sameInAnotherRun := at("a.go", 5)
	sameInAnotherRun.Pos = 77
	plain := &Report{
		Findings:   []Finding{race(at("b.go", 1), Likely), race(at("a.go", 10), Likely, read(at("a.go", 5)))},
		Assertions: []Assertion{{at("a.go", 3), map[string]Verdict{"sc": Proved, "tso": Violated, "pso": Proved}}},
		Locations:  Locations{Safe: 1, Direct: 2},
		Incomplete: []Incomplete{{Position: at("a.go", 7), Reason: "assembly"}},
	}
	withTests := &Report{
		Findings:   []Finding{race(at("a.go", 10), Likely, read(sameInAnotherRun), read(at("a_test.go", 1))), race(at("a.go", 9), Possible)},
		Assertions: []Assertion{{at("a.go", 3), map[string]Verdict{"sc": Unknown, "tso": Unknown, "pso": Proved}}},
		Locations:  Locations{Safe: 10, Indirect: 3},
		Incomplete: []Incomplete{{Position: at("a.go", 7), Reason: "reflection"}, {Position: at("a.go", 7), Reason: "assembly"}},
	}
	want := &Report{
		Version: Version,
		Findings: []Finding{
			race(at("a.go", 9), Possible),
			race(at("a.go", 10), Likely, read(at("a.go", 5)), read(at("a_test.go", 1))),
			race(at("b.go", 1), Likely),
		},
		Assertions: []Assertion{{at("a.go", 3), map[string]Verdict{"sc": Unknown, "tso": Violated, "pso": Proved}}},
		Locations:  Locations{Safe: 11, Direct: 2, Indirect: 3},
		Incomplete: []Incomplete{{Position: at("a.go", 7), Reason: "assembly"}, {Position: at("a.go", 7), Reason: "reflection"}},
	}
	for _, got := range []*Report{Merge(plain, withTests), Merge(withTests, plain)} {
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
	if plain.Assertions[0].Verdicts["sc"] != Proved || len(plain.Findings[1].Related) != 1 {
		t.Error("Merge changed its input")
	}
}

func TestLevelsAreOrdered(t *testing.T) {
	if !Confirmed.AtLeast(Likely) || !Likely.AtLeast(Likely) || Possible.AtLeast(Likely) {
		t.Error("want possible < likely < confirmed")
	}
}

func TestJSON(t *testing.T) {
	const place = `"position":{"file":"a.go","line":1,"column":2}`
	for want, r := range map[string]*Report{
		`{"version":1,"findings":[],"assertions":[],"locations":{"safe":0,"direct":0,"indirect":0},"incomplete":[]}`: {},
		`{"version":1,"findings":[{"check":"datarace","kind":"race","level":"likely","subject":"n",` +
			`"message":"write to <n> races",` + place + `,"related":[]}],"assertions":[{` + place + `,"verdicts":{}}],` +
			`"locations":{"safe":0,"direct":1,"indirect":0},"incomplete":[{` + place + `,"reason":"assembly"}]}`: {
			Findings:   []Finding{race(at("a.go", 1), Likely)},
			Assertions: []Assertion{{Position: at("a.go", 1)}},
			Locations:  Locations{Direct: 1},
			Incomplete: []Incomplete{{Position: at("a.go", 1), Reason: "assembly"}},
		},
	} {
		var out, compact bytes.Buffer
		if err := r.WriteJSON(&out); err != nil {
			t.Fatal(err)
		}
		if err := json.Compact(&compact, out.Bytes()); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, compact.String()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestMergeKeepsEvidence(t *testing.T) {
	bare, cyclic, witnessed := race(at("a.go", 1), Likely), race(at("a.go", 1), Likely), race(at("a.go", 1), Likely)
	bare.Models = []string{"power", "pso"}
	cyclic.Models, cyclic.Cycle = []string{"tso", "pso"}, []Link{{Edge: "po"}}
	witnessed.Models, witnessed.Witness = []string{"rmo"}, []Step{{Thread: "main"}}
	for _, test := range []struct {
		findings []Finding
		models   []string
		witness  []Step
	}{
		{[]Finding{bare, cyclic}, []string{"tso", "pso", "power"}, nil},
		{[]Finding{bare, cyclic, witnessed}, witnessed.Models, witnessed.Witness},
		{[]Finding{witnessed, cyclic, bare}, witnessed.Models, witnessed.Witness},
	} {
		want := cyclic
		want.Models, want.Witness = test.models, test.witness
		if diff := cmp.Diff([]Finding{want}, Merge(&Report{Findings: test.findings}).Findings); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}
