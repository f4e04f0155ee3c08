package randomtest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// An assertion with random constants seldom fails, so it seldom tests a proof. A probe stores
// three values as the digits of one number, and is replaced by a denial of some that it has stored.

const (
	probeName   = "probe"
	probeBase   = 100
	probeOffset = 50 // added to each value, which may be negative
)

var probeLine = regexp.MustCompile(`^probe = \((.*) \+ 50\) \* 10000 \+ \((.*) \+ 50\) \* 100 \+ \((.*) \+ 50\);$`)

// aim turns a program's probes into assertions. The seed chooses among the states that each has seen.
func (s Suite) aim(t *testing.T, source string, seed int) string {
	if !strings.Contains(source, probeName) {
		return source
	}
	lines, probed := strings.Split(source, "\n"), consult(s.lower(t, source)).probed
	for i, line := range lines {
		parts, seen := probeLine.FindStringSubmatch(line), probed[i+1]
		if parts == nil || len(seen) == 0 {
			continue
		}
		state := seen[seed%len(seen)]
		digit := func(scale int64) int64 { return state/scale%probeBase - probeOffset }
		lines[i] = fmt.Sprintf("assert(%s != %d || %s != %d || %s != %d);",
			parts[1], digit(probeBase*probeBase), parts[2], digit(probeBase), parts[3], digit(1))
	}
	return strings.Join(lines, "\n")
}
