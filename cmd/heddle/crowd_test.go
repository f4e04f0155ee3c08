package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

// crowdedLibrary has many methods that come to one write, by a long chain of calls and each under other locks.
func crowdedLibrary(last string) string {
	const methods, depth = 200, 10
	text := "package shop\nimport \"sync\"\ntype Till struct{ mu sync.Mutex; sales int }\nfunc (t *Till) step0() { t.sales++ }\n"
	for i := range depth {
		text += fmt.Sprintf("func (t *Till) step%d() { t.step%d() }\n", i+1, i)
	}
	for i := range methods {
		text += fmt.Sprintf("var mu%d sync.Mutex\nfunc (t *Till) Sell%[1]d() { mu%[1]d.Lock(); t.mu.Lock(); t.step%d(); t.mu.Unlock(); mu%[1]d.Unlock() }\n", i, depth)
	}
	return text + "func (t *Till) Void() { " + last + " }\n"
}

func TestOneCallWithoutTheLockStandsOutInACrowd(t *testing.T) {
	t.Setenv("HEDDLE_CACHE", t.TempDir())
	t.Chdir(t.TempDir())
	for last, want := range map[string][]string{"t.step10()": {"Till.sales"}, "t.mu.Lock(); t.step10(); t.mu.Unlock()": nil} {
		for name, text := range map[string]string{"go.mod": "module example.com/shop\n\ngo 1.26\n", "shop.go": crowdedLibrary(last)} {
			if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		var out bytes.Buffer
		var result report.Report
		standalone([]string{"-format=json", "-explore=false"}, &out, io.Discard)
		if err := json.Unmarshal(out.Bytes(), &result); err != nil || len(result.Incomplete) > 0 {
			t.Fatalf("want nothing incomplete: %v\n%s", err, &out)
		}
		var got []string
		for _, found := range result.Findings {
			got = append(got, found.Subject)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("with %s (-want +got):\n%s", last, diff)
		}
	}
}
