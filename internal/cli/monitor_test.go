package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/heddle/heddle/internal/system/progress"
)

func TestProgress(t *testing.T) {
	const status = "tool: 1 of 3 files done, parse "
	for name, test := range map[string]struct {
		terminal
		when
		seconds []int
		want    string
	}{
		"a short run on a terminal": {terminal{escapes: true}, auto, []int{0}, ""},
		"a long run on a terminal":  {terminal{escapes: true}, auto, []int{0, 1, 2}, eraseLine + status + "(1s)" + eraseLine + status + "(2s)" + eraseLine},
		"a narrow terminal":         {terminal{escapes: true, columns: 8}, auto, []int{1}, eraseLine + "tool: 1" + eraseLine},
		"a log":                     {terminal{}, auto, []int{0, 59, 60, 119, 120}, status + "(1m0s)\n" + status + "(2m0s)\n"},
		"always":                    {terminal{}, always, []int{0, 4, 5}, status + "(0s)\n" + status + "(5s)\n"},
		"never":                     {terminal{escapes: true}, never, []int{600}, ""},
	} {
		var out strings.Builder
		m := newMonitor("tool", &out, test.terminal, &outputFlags{progress: test.when})
		progress.Expect(3, "files")
		progress.Advance()
		end := progress.Phase("parse")
		for _, seconds := range test.seconds {
			m.update(time.Duration(seconds) * time.Second)
		}
		end()
		if m.stop(); out.String() != test.want {
			t.Errorf("%s: got %q, want %q", name, &out, test.want)
		}
	}
}
