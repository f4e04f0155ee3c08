package message

import (
	"cmp"
	"fmt"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// waitWords has, for each kind of wait, its name, the word that joins that to an object, and what would end it.
var waitWords = [...]struct{ name, joint, answer string }{
	finding.OnSend:      {"send", " on ", "receives from it"},
	finding.OnReceive:   {"receive", " from ", "sends on it or closes it"},
	finding.OnSelect:    {"select", " on ", "makes a case ready"},
	finding.OnGroup:     {"Wait", " on ", "calls Done"},
	finding.OnCondition: {"wait", " on ", "signals it"},
	finding.OnSemaphore: {"wait", " on ", "releases it"},
	finding.OnBarrier:   {"wait", " at ", "arrives there"},
	finding.OnJoin:      {"join", " of ", "ends that thread"},
	finding.OnLock:      {"lock", " of ", "unlocks it"},
}

var waitDoubts = map[finding.WaitDoubt]struct{ name, sentence string }{
	finding.Conditional:   {"condition", "that rests on a test which may never come out that way"},
	finding.Flagged:       {"flag", "a flag may keep it from getting there"},
	finding.Buffer:        {"buffer", "the channel may have room"},
	finding.Turns:         {"protocol", "the two sides may take turns"},
	finding.Relieved:      {"relief", "another may take over"},
	finding.Dispatched:    {"dispatch", "a call on the way may go elsewhere"},
	finding.OtherInstance: {"elsewhere", "the two sides may mean different objects"},
	finding.Exiting:       {"exit", "the program may be about to end"},
	finding.LateCall:      {"late-call", "only if a caller goes on using what is being stopped"},
	finding.Meant:         {"intended", "it may be meant to"},
}

// doubted returns the name of a possible finding's doubt, and its message with that added.
func (w writer) doubted(text string, doubt finding.WaitDoubt) (name, message string) {
	if w.Level != report.Possible {
		return "", text
	}
	return waitDoubts[doubt].name, text + Phrase("; but ", waitDoubts[doubt].sentence)
}

// operation names a wait, such as "the send on results".
func operation(b finding.Blocked) string {
	words := waitWords[b.Kind]
	return "the " + words.name + Phrase(words.joint, b.On)
}

func (w writer) stuck(s finding.Stuck) string {
	text := operation(s.Blocked) + w.hedged(" waits", " may wait") + " for ever"
	switch s.Cause {
	case finding.NilChannel:
		return text + ": the channel is nil"
	case finding.TimedOut:
		return text + " once the select at " + at(s.At) + " has timed out"
	case finding.Cancelled:
		return text + " once the select at " + at(s.At) + " has been cancelled"
	case finding.OtherCase:
		return text + " once the select at " + at(s.At) + " has taken another case"
	case finding.Returned:
		return text + " once " + cmp.Or(s.Name, "the other "+w.thread) + " has returned at " + at(s.At)
	case finding.MissedDone:
		return text + " once a " + w.thread + " has ended at " + at(s.At) + " without its Done"
	case finding.OwnGroup:
		return text + ": this " + w.thread + " is itself one of those that it waits for"
	case finding.OwnAnswer:
		return text + ": only this " + w.thread + " itself would end it, at " + at(s.At)
	case finding.Unstarted:
		return text + " once the Add at " + at(s.At) + " has been left with no " + w.thread + " to call Done"
	case finding.SignalLost:
		return text + " if the last signal, at " + at(s.At) + ", comes before it"
	case finding.OwnerClosed:
		return text + " after " + s.Name + " has returned"
	case finding.Mutual:
		var others []string
		for _, other := range s.Others {
			others = append(others, fmt.Sprintf("%s at %s waits%s", operation(other), at(other.Place), Phrase(" with ", held(other))))
		}
		return text + Phrase(" with ", held(s.Blocked)) + ", while " + Listed(others)
	}
	return text + ": nothing that can still run " + waitWords[s.Blocked.Kind].answer
}

func held(b finding.Blocked) string {
	if b.Holds == "" {
		return ""
	}
	return b.Holds + " held"
}

func (w writer) closed(c finding.Closed) string {
	channel, by := cmp.Or(w.subject, "the channel"), ""
	if c.By.Pos != ir.NoPos {
		by = " at " + at(c.By)
	}
	switch {
	case !c.Closes:
		return fmt.Sprintf("the send on %s %s once it has been closed%s", channel, w.hedged("panics", "may panic"), by)
	case c.By.Pos == w.Place.Pos:
		return fmt.Sprintf("%s %s closed twice here, which panics", channel, w.hedged("is", "may be"))
	}
	return fmt.Sprintf("the close of %s %s once it has been closed%s", channel, w.hedged("panics", "may panic"), by)
}

func (w writer) blockingSite(s finding.Site) string {
	switch s.Part {
	case finding.AlsoPanics:
		return "may also panic here"
	case finding.GivesUp:
		return "gives up here"
	case finding.WouldAnswer:
		return "this would end the wait"
	case finding.ClosesFirst:
		return "closed here first"
	}
	return "also waits here" + Phrase(", for ", s.Name)
}

// StuckClaim says what the test of a hang shows.
func StuckClaim(place report.Place) string {
	return "a goroutine that waits for ever at " + place.Brief()
}

// ClosedClaim says what the test of a closed channel's use shows.
func ClosedClaim(place report.Place) string { return "a panic on a closed channel at " + place.Brief() }
