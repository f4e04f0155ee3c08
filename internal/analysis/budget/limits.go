package budget

// Each limit trades time or memory against what is found or proved. None trades against
// soundness: past one, an analysis is coarser, or lists the place as incomplete.

// callsPerPoll is how often a budget is asked before it looks at the clock. More makes a timeout less prompt.
const callsPerPoll = 64

// Order.
const (
	CallbacksApart   = 48     // callbacks in a program; past it, any call of unseen code may start each of them
	ManyPoints       = 10_000 // points in a program; past it, no order is looked for between a library's clients
	SectionTail      = 12     // points back to a store that ends a section; one further away orders nothing
	AmbientLocksets  = 6      // callers' locksets that a shared frame keeps apart; more are joined, which loses locks
	OrderCalleeDepth = 2      // calls into shared frames within which a signal or wait keeps a race from being likely
)

// Conflicts and races.
const (
	AccessCopies          = 10_000_000  // copies of accesses that may be to many objects; more take memory, fewer leave a gap
	AccessContexts        = 512         // contexts that an access lists; past it, it is taken to be in all
	PointPairs            = 4096        // costly pairs of points tried for two accesses; past it, they are taken to overlap
	OverlapSteps          = 40_000_000  // steps to show that threads do not overlap; past it, all are taken to
	OverlapStepsForCounts = 50_000      // the same below the possible level, where only the counts of safe locations gain
	ConflictAccesses      = 200_000     // accesses kept for critical cycles; past it, there is a gap
	ConflictPairs         = 4_000_000   // pairs of them that are compared; past it, there is a gap
	RacePairs             = 200_000_000 // pairs compared for races, and steps spent on likely ones; past it, there is a gap
	LikelyPoints          = 24          // an access's points that are tried for one client; a race at a later one stays possible
)

// Lock use.
const (
	LockSteps      = 30_000_000 // nodes walked and edges tried; past it, there is a gap
	LockGuesses    = 10_000     // doubtful steps of one walk below the possible level; past it, any release may be its own
	LockOwners     = 256        // calls of a locking wrapper that are told apart; past it, those of one frame are merged
	LockCycleTries = 20_000     // steps to one edge's cycle; past it, a cycle is only possible, and only its neighbours must meet
)

// Summaries. Larger ones say more of an imported function, and cost each importer time and memory.
// What does not fit is merged, or stands as unseen code.
const (
	SummaryPasses        = 16 // over a function with loops
	SummaryAccesses      = 16 // in one list of effects
	SummaryCalls         = 6  // in one list of effects
	SummarySyncs         = 6  // in one list of effects
	SummaryEscapes       = 3  // in one list of effects
	SummaryCallbackDepth = 4  // callbacks that run within callbacks
	SummaryTagDepth      = 2  // tags whose methods return further tags
	SummaryMethods       = 24 // of one tag
	SummaryChoices       = 3  // pointers published for one result, argument or cell
	SummaryAlternatives  = 8  // pointers tracked in one register or cell
	SummaryObjects       = 8  // new objects that are published
	SummaryInherited     = 48 // objects of callees that one function tells apart
	SummaryStores        = 14 // stores of pointers that are published
	SummaryPathLoads     = 3  // loads in an access path; a longer one stands for all that its prefix reaches
	SummaryPathSteps     = 12 // steps in an access path, likewise
)
