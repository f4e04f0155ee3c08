package intent

import (
	"github.com/heddle/heddle/internal/report/finding"
)

// A test says whether a race gives cause for a doubt.
type test func(*Judge, Race) bool

// doubts is the table that the manual prints, the gravest first.
var doubts = []struct {
	finding.Doubt
	holds test
}{
	{finding.Unshared, (*Judge).isForOtherFields},
	{finding.Setting, unlessEvident(either((*Judge).isSetting))},
	{finding.CallersLock, (*Judge).isOffered},
	{finding.CallersLock, (*Judge).leavesLockToCallers},
	{finding.CallersLock, (*Judge).isLeftToUsers},
	{finding.CallersWait, unlessEvident(either((*Judge).mayAwaitFirst))},
	{finding.Unreturned, either((*Judge).isUnreturned)},
	{finding.StartedAfter, (*Judge).isStartedAfter},
	{finding.OneThread, (*Judge).isOneStream},
	{finding.OneThread, (*Judge).isOneThread},
	{finding.StartUp, either((*Judge).resetsObject)},
	{finding.StartUp, either((*Judge).isPrecondition)},
	{finding.StartUp, unlessEvident(either((*Judge).startsObject))},
	{finding.Elsewhere, (*Judge).hasOtherOwner},
	{finding.Elsewhere, (*Judge).haveOwnVariables},
	{finding.Elsewhere, either((*Judge).isDetached)},
	{finding.Elsewhere, (*Judge).isBorrowed},
	{finding.Elsewhere, unlessEvident((*Judge).areElements)},
	{finding.Elsewhere, (*Judge).isAliased},
	{finding.Dispatch, (*Judge).isDispatched},
	{finding.Protocol, (*Judge).mayFollowProtocol},
	{finding.Incidental, (*Judge).isIncidental},
	{finding.Capacity, (*Judge).appends},
	{finding.Flag, either((*Judge).isTurnedAway)},
	{finding.Flag, either((*Judge).isMadeOnce)},
	{finding.Flag, either((*Judge).fillsIn)},
	{finding.Signalled, either((*Judge).awaits)},
	{finding.Signalled, either((*Judge).mayTearDown)},
	{finding.Presumed, (*Judge).isPresumed},
}

func either(holds func(j *Judge, a, b Side) bool) test {
	return func(j *Judge, r Race) bool { return holds(j, r.A, r.B) || holds(j, r.B, r.A) }
}

func unlessEvident(holds test) test {
	return func(j *Judge, r Race) bool { return !r.Reason.IsEvident() && holds(j, r) }
}

// doubt returns the gravest doubt about a race, or none.
func (j *Judge) doubt(r Race) finding.Doubt {
	for _, row := range doubts {
		if row.holds(j, r) {
			return row.Doubt
		}
	}
	return 0
}
