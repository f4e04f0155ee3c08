package finding

// A Reason says why two accesses are taken to be meant to overlap. The surest comes first.
type Reason uint8

// The reasons. The zero Reason is that the program starts both threads on this very memory, or that there is none.
const (
	Guarded         Reason = iota + 1 // a write to the memory holds a lock
	Atomic                            // it is accessed atomically
	Pooled                            // it has been put back in a pool
	Contract                          // a contract lets both calls overlap
	Started                           // the program, or a library, runs one of the two on a thread of its own
	BuiltForSharing                   // its type has a lock, an atomic or a channel
	Global                            // it is a global that exported functions write
)

// IsEvident reports whether the author's own synchronisation shows that the memory is shared.
func (r Reason) IsEvident() bool { return r >= Guarded && r <= Pooled }

// A Doubt says what holds a race at the possible level. The slightest comes first.
type Doubt uint8

// The doubts.
const (
	Presumed     Doubt = iota + 1 // nothing says that users may make the call beside others
	Signalled                     // one thread has waited for something that the other signals
	Flag                          // one depends on a field that the other has set
	Capacity                      // two appends meet only in spare capacity
	Incidental                    // the lock may only happen to be held
	Protocol                      // the order in which a goroutine is started, joined and messaged may keep them apart
	Dispatch                      // the way to one passes a call that may go to other functions
	Elsewhere                     // the two may be to different objects or elements
	StartUp                       // one belongs to a call that starts the object
	OneThread                     // both are on one kind of thread, of which an object may have just one
	StartedAfter                  // one comes before its thread starts the other's
	Unreturned                    // one is to an object that its call has made
	CallersWait                   // clients are meant to wait for the other thread first
	CallersLock                   // the function's callers are meant to hold the lock
	Setting                       // one only changes a setting
	Ordered                       // a client ran both, and they never met
	SameLock                      // the locks that they hold may be one
	Unshared                      // nothing shows that the two are meant to overlap
	Unseen                        // code that heddle cannot see takes part
)

// YieldsToWitness reports whether a doubt is about what can happen, which running settles, and not about what is meant.
func (d Doubt) YieldsToWitness() bool { return d <= Elsewhere }
