package harness

import (
	"regexp"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// synchronises matches the names that libraries give to their locks, waits and queues, and not block, clock or second.
var synchronises = regexp.MustCompile(`(^|[^bcBC])(lock|LOCK)|Lock|(^|_)(sem|cond)|Sem|Cond|` +
	`(?i:mutex|mtx|wait|barrier|join|synchroni|critical|atomic|queue|thread|enter|leave|acquire|once|fence|chan_|mq_)`)

// markSynchronisers tells the unseen functions that may order threads from those that are called for their work, such as inflate.
func markSynchronisers(u *lower.Unit) {
	for _, symbol := range u.Tree.Symbols {
		if u.IsUnseen(symbol) && u.IsReached(symbol) && synchronises.MatchString(symbol.Name) {
			u.CodeOf(symbol).Role |= ir.Synchroniser
		}
	}
}
