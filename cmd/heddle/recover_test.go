package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/report"
)

// In a large program a callee does not follow its own panics, and its caller's handler takes over from anywhere in it.
func TestAnAssertionAfterARecoveredCallIsNotProved(t *testing.T) {
	t.Setenv("HEDDLE_CACHE", t.TempDir())
	t.Chdir(t.TempDir())
	program := `package main
		import "sync"
		var mu sync.Mutex
		var low, high, sum int
		var steps []int
		func assert(bool) {}
		func bulk() {` + strings.Repeat("sum++;", budget.LargeProgram/2) + `}
		func raise() { mu.Lock(); low++; ` + strings.Repeat("sum += steps[sum];", budget.TinyFunction) + `high++; mu.Unlock() }
		func try() { defer func() { recover() }(); raise() }
		func main() { bulk(); try(); assert(low == high) }`
	for name, text := range map[string]string{"go.mod": "module example.com/m\n\ngo 1.26\n", "main.go": program} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out bytes.Buffer
	var result report.Report
	standalone([]string{"-format=json", "-explore=false", "-checks=assertion", "-model=sc"}, &out, io.Discard)
	if err := json.Unmarshal(out.Bytes(), &result); err != nil || len(result.Incomplete) > 0 || len(result.Assertions) != 1 || strings.Contains(out.String(), `"proved"`) {
		t.Errorf("want one open assertion and nothing incomplete: %v\n%s", err, &out)
	}
}
