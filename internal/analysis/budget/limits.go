package budget

// Each limit trades time or memory against what is found or proved. None trades against
// soundness: past one, an analysis is coarser, or lists the place as incomplete.

// callsPerPoll is how often a budget is asked before it looks at the clock. More makes a timeout less prompt.
const callsPerPoll = 64

// SmallProgram is the size, in instructions, up to which the whole of a program is analysed, and with more care.
// More finds more in programs of middling size, and makes them slower.
const SmallProgram = 4_000

// KeptSourceBytes is how much imported source stays built for the explorer from one package to the next. Each byte takes some thirty of memory.
const KeptSourceBytes = 6 << 20

// Order.
const (
	CallbacksApart  = 48     // callbacks in a program; past it, any call of unseen code may start each of them
	ManyPoints      = 10_000 // points in a program; past it, no order is looked for between a library's clients
	SectionTail     = 12     // points back to a store that ends a section; one further away orders nothing
	AmbientLocksets = 6      // callers' locksets that a shared frame keeps apart; more are joined, which loses locks
)

// Conflicts and races.
const (
	AccessCopies          = 10_000_000  // copies of accesses that may be to many objects; more take memory, fewer leave a gap
	ListedLoans           = 100_000     // accesses from outside that are listed with each object that they may be to; the rest are listed with one
	OpenAccesses          = 8           // accesses to all exposed memory that are told apart by locks which cannot guard them; more list more places
	AccessContexts        = 512         // contexts that an access lists; past it, it is taken to be in all
	PointPairs            = 4096        // costly pairs of points tried for two accesses; past it, they are taken to overlap
	OverlapSteps          = 40_000_000  // steps to show that threads do not overlap; past it, all are taken to
	OverlapStepsForCounts = 50_000      // the same below the possible level, where only the counts of safe locations gain
	ConflictAccesses      = 200_000     // accesses kept for critical cycles; past it, there is a gap
	ConflictPairs         = 4_000_000   // pairs of them that are compared; past it, there is a gap
	RacePairs             = 200_000_000 // pairs compared for races, and steps spent on likely ones; past it, there is a gap
	LikelyPoints          = 24          // an access's points that are tried for one client; a race at a later one stays possible
)

// Generated clients. Past any of these, a race that a client might have shown is not confirmed.
const (
	ClientSteps            = 20_000_000 // for all of a package's candidates
	ClientDoubtedSteps     = 6_000_000  // of those, for the candidates that are only possible
	ClientLeastSteps       = 600_000    // that one candidate gets, while any are left
	ClientHangSteps        = 10_000_000 // for its hangs, deadlocks and uses of closed channels, beside those
	ClientDoubtedHangSteps = 3_000_000  // of those, for the ones that are only possible
	ClientCandidateSteps   = 2_000_000  // for one
	ClientSetUpSteps       = 3_000_000  // for mending one set-up, over all the candidates that need it
	ClientSurveySteps      = 400_000    // for the runs that show how near one client comes
	ClientDearSteps        = 40_000     // of those, past which a client gets no random runs
	ClientPrologueSteps    = 5_000_000  // for the package's initialisers
	ClientScheduleSteps    = 100_000    // for more schedules of a client whose threads meet
	ClientRandomWalks      = 2          // runs of each client, beside two serial ones
	ClientSearches         = 3          // clients of one pair of calls that get more schedules
	ClientCombined         = 6          // changes that do not help alone, and are then tried together
	ClientCalls            = 5          // functions above an access that are tried as calls
	ClientPairs            = 3          // pairs of calls whose clients are changed, for one candidate
	ClientPatience         = 24         // changes in a row that bring a client no nearer
	ClientPatienceThere    = 8          // the same, once it makes both accesses
	ClientOptions          = 2000       // values that are tried in writing one client
	ClientNesting          = 7          // values that wait for the one that is being made
	ClientSources          = 12         // ways to get a value of one type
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
	SummaryCallbacks     = 48 // that are followed within one call, in all; a tree of interfaces has exponentially many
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

// The assertion check. Its steps are the cells of the octagons that it computes. Past a limit, it proves less.
const (
	ProverSteps                  = 300_000_000 // for each of its two methods; more proves more of a program with many assertions
	BriefProverSteps             = 40_000_000  // the same in a linter, which must stay quick
	StepsPerPack                 = 100_000_000 // more lets one pack starve the others
	CombinationStepsPerAssertion = 60_000_000  // the loads that are left keep the joined value
	AwaitedSignalSteps           = 2_000_000   // past it, a wait brings in nothing of the thread that it waits for
	PacksAtOnce                  = 4           // more uses more cores, and solves more in vain; fixed, so that no verdict depends on them
	CellsPerPack                 = 24          // an octagon costs the square of its variables
	SharedCellsPerPack           = 12          // each also adds a cluster of interference
	CellsPerObject               = 64          // each write visits them all; the rest may hold anything
	InlinedTerms                 = 4           // a longer sum keeps all its parts alive
	PointsPerSharedFrame         = 32          // with more, the frame is taken to overlap everything
	PointPairsPerOverlap         = 256         // with more, two accesses are taken to overlap unasked
	AccessPairsPerCell           = 100_000     // with more, the cell is taken to race unasked
	SplitOperandValues           = 4           // each value of an operand that is not linear costs a disjunct
	ProverThresholds             = 20          // each may cost a pass over a loop; the middle ones are dropped
	ProverJoins                  = 2           // passes before widening; more keep short loops exact
	ProverWidenings              = 12          // passes that widen to a threshold, before bounds are given up
	ProverNarrowings             = 2           // each runs all threads again, to win back what widening lost
	EventsPerTrace               = 48          // older ones are forgotten, with the order that they give
	ValuesPerTrace               = 20          // each is a variable of the octagon
	EventsToTraceAddresses       = 200         // a longer routine is not searched for address dependencies outside the pack
	EventsPerCombination         = 120         // a larger combination is taken to be feasible
	CombinationDepth             = 4           // how many uncertain events may lead to a load that is matched; the search is exponential in it
)

// Critical cycles, and repair. Past a bound on steps or size, the search is listed as incomplete.
const (
	EventGraphNodes          = 1_000_000  // memory: each thread has its own copy of a shared frame
	ProgramOrderSteps        = 30_000_000 // finding segments is quadratic in the events of a thread
	Segments                 = 500_000    // memory, for the same reason
	FenceSetsPerSegment      = 4          // further ways keep only the fences that all share, which may add cycles
	ThreadsPerCycle          = 8          // the search is exponential in it
	ThreadsPerCycleWithTwins = 4          // the same, where one thread may come twice
	CycleStepsPerModel       = 20_000_000 // more finds the cycles of larger programs
	CycleStepsPerSegment     = 200_000    // more lets one segment starve the others
	GuessesPerLoad           = 8          // with more, a transformed load guesses any number, which is harder to verify
	DependencyStepsPerLoad   = 50_000     // past it nothing depends on the load, which may add cycles
	RepairTrials             = 200        // each runs the assertion check; past it, any set with no spare fence will do
)

// Exploration for the checks, in the machine's steps. More finds more witnesses and proofs; less leaves findings unconfirmed.
const (
	RehearsalSteps           = 3_000_000   // for the races of a module's callbacks
	FindingSearchSteps       = 30_000_000  // for all races, deadlocks and panics
	HangSearchSteps          = 5_000_000   // for all threads that wait for ever
	LeastHangSteps           = 1_000_000   // for those, even in a small package
	HastyShare               = 3           // a test with timers is run again, for one part in so many of its steps, with timeouts that come early
	AssertionSearchSteps     = 150_000_000 // under sequential consistency
	GlanceSteps              = 3_000_000   // for a first search, which settles most small programs sooner than a proof would
	WeakSearchSteps          = 80_000_000  // for each weak model
	BriefSearchSteps         = 200_000     // a linter's search gets this much
	BriefStepsPerInstruction = 150         // and this for each instruction, so that it stays a share of the whole run
	BriefWeakProgramSteps    = 30_000_000  // but under a weak model, enough for a small lock
	BriefWeakScenarioSteps   = 2_000_000   // or this for all scenarios together
	StepsPerScenario         = 60_000      // each scenario, such as a test, adds this
	ScenarioShare            = 3           // one may take so many times its even share, since most end early; more lets it starve the others
	ScenariosPerFinding      = 3           // a fault that only a later one reaches stays unconfirmed
)

// The C front end. Input past one of the first five is refused, so that it cannot exhaust memory or the stack.
const (
	CFileBytes         = 32 << 20 // before and after preprocessing
	CBracketDepth      = 1000     // the parser recurses on each
	CChainTokens       = 100_000  // as it does along an expression, and the else arms and labels around it
	CInitialiserValues = 1 << 20  // a range designator can multiply them
	CResponseFiles     = 100      // of one command; it ends any cycle among them
	CAlignmentCells    = 1 << 22  // of the table that finds a line's columns; past it, each token gets the first
	CInlineStatements  = 8        // a longer function is called; expanding more makes the IR larger
	CInlineDepth       = 4        // the IR can grow exponentially in it
	KernelTableDepth   = 4        // how deep a registered struct is searched for callbacks; each level multiplies the harness
	KernelSysctlDepth  = 4        // the same for the children of a sysctl table
)

// The engine: how far calls, threads and loops are told apart. More is sharper, and slower.
const (
	LargeProgram        = 20_000 // the size past which a callee is not told what its caller knows of globals
	Expansion           = 12_000 // how many instructions the expanded call tree may have; the other calls share frames
	SmallExpansion      = 60_000 // takes the place of Expansion in a small program that starts threads
	SpawningFrames      = 2      // how many frames of its own a function that starts or joins threads gets, even past that
	ThreadsPerFunction  = 12     // how many threads that run one function are told apart, even past that
	SpawnRecursion      = 3      // how often a thread may start one like itself and still have a known parent
	WrapperSize         = 80     // the size up to which a library function that synchronises is expanded at every call
	TinyFunction        = 24     // the size up to which a caller learns what a callee found out about its arguments
	CalleesBesideUnseen = 3      // how many callees are followed at a call that may also run unseen code
	UnrolledTurns       = 12     // the longest loop whose threads and signals are counted one by one
	UnrolledCopies      = 48     // bounds the product of the turns of nested unrolled loops
	ThreadPartitions    = 4      // how many paths stay apart at a join for their unjoined threads or their results
	LockPartitions      = 12     // how many paths stay apart at a join for their locks
	VerdictInstrs       = 3      // the longest block through which paths stay apart for a truth value
	FineShare           = 64     // the least that a function may spend, in instructions, on shared frames told apart by arguments
	FineContexts        = 48     // the most such frames of one function
	CoarseContexts      = 4      // how many locksets its other shared frames keep apart; four times as many unless the program is large
	ContextConstant     = 4      // the largest argument that tells shared frames apart
	PassedViews         = 8      // how many private objects stay private in a call of a shared frame
	AllocatorSize       = 60     // the size up to which a function that returns new memory names it by the call, as malloc does
	AllocatorSites      = 64     // for how many calls it does so
)

// The engine: how much a state and the store keep. More is sharper, and makes each step dearer.
const (
	PointerTargets        = 10 // how many objects a pointer may have before those that unseen code has are followed by type alone
	OwnTargets            = 64 // how many others it may have before they are given to unseen code; four times as many unless the program is large
	OutsideDistance       = 3  // bounds the chains of unnamed objects of unseen code that are told apart
	Embeddings            = 16 // how many places for one type within another are listed before it may be anywhere
	ComparedAddresses     = 64 // how many pairs of addresses are compared before two pointers may be equal
	PrivateDepth          = 4  // through how many pointers an argument of a library is seen to be private
	StoreCells            = 96 // how many spans of an object the store keeps apart before it forgets indices
	ThreadsPerCell        = 12 // how many writers a cell keeps before it forgets their threads
	WritesPerCell         = 32 // how many it keeps before it forgets their locks too
	ViewCells             = 48 // how many cells of an object a thread's own view holds before it falls back on the store
	ViewsBeforeCollection = 12 // how many views a frame may add before time is spent on finding dead ones
	KnownLoads            = 12 // how many loads are remembered, so that reading p.next twice gives one symbol
	NamedLeaves           = 4  // the largest aggregate, in scalars, that gets symbols as it is loaded
	FilledLeaves          = 32 // the largest object, in scalars, that is known to be zero after a memset
	LockNesting           = 3  // how often a lock that is taken again is counted as held
)

// The engine: when it widens, and when it gives up. Later is sharper, and slower.
const (
	ProgramThresholds     = 24         // the most constants of a program at which the store stops as it widens; with more it uses none
	FunctionThresholds    = 8          // the same for the loops of one function
	ChangesBeforeWidening = 3          // how often a cell, an entry or an exit grows by joins alone
	FreshEntries          = 16         // how often a frame's entry is replaced before it starts to accumulate
	SharedRunsPerRound    = 3          // puts off a busy shared frame until its other callers have been seen
	VersionsBeforeClosing = 32         // how often a shared frame's exits change before they take on no more views
	PassesWithThresholds  = 6          // for how many passes a loop widens only as far as the next constant
	PassesBeforeClosing   = 10         // after how many passes a loop's head takes on no more views
	PassesBeforeWarmStart = 24         // after how many passes an inner loop starts from its last result
	LoopPasses            = 200        // far more than widening needs; a function with a loop that takes more is abandoned
	StepsPerFunctionInstr = 4000       // how many times over a function may be run before it is abandoned
	MinFunctionSteps      = 4_000_000  // what even the smallest function may spend
	StepsPerProgramInstr  = 600        // how many times over a program may be run before the engine stops
	MinProgramSteps       = 40_000_000 // what even the smallest program may spend
	HugeLibrary           = 250_000    // the size at which most pointers come to lead almost anywhere, and each round costs more than the last
	MinHugeSteps          = 8_000_000  // what such a library may spend in any case, which is enough for most
	StepsPerHugeInstr     = 9          // gives a larger one about two rounds
)

// The machine. Past one of these a thread is stuck or a value is guessed or opaque, so there is no proof.
const (
	CallDepth        = 2000      // bounds the frames of a thread, each of which is saved and hashed
	MovedBytes       = 1 << 22   // the most that one instruction may move
	TextBytes        = 1 << 16   // the longest string that is computed on
	TermSize         = 200       // bounds a symbolic term, counted as a tree
	InputCases       = 32        // the most values of an input that are all tried
	TabledValues     = 256       // the most values of an input for which a condition is worked out one by one
	InputGuesses     = 12        // how many values of any other input are tried
	SetupSteps       = 5_000_000 // for one initialiser of an imported package; past it, the variables that it sets are opaque
	TurnsBeforeYield = 256       // how many turns of loops, and calls, a thread makes unseen; fewer makes more states
)

// The search under sequential consistency. More finds more witnesses and proofs in larger programs.
const (
	AccessesPerWord    = 12      // how many accesses the race detector remembers; forgetting one can only hide a race
	WitnessedFaults    = 200     // bounds the faults that one search witnesses
	ReplaysPerFault    = 3       // bounds the schedules that are replayed for one fault
	FirstWalks         = 64      // how many random walks come before the exhaustive search
	FirstWalksShare    = 20      // gives them at most one part in so many of the steps
	ExhaustivePercent  = 75      // the exhaustive search's share of the steps; walks get the rest
	GraceShare         = 16      // lets it go on for one part in so many of its steps once it can give no proof
	StaleRoundSteps    = 50_000  // how long a round that must be run again goes on, for each round so far, to learn more
	ExhaustiveDepth    = 3000    // bounds the choices in one execution; a program with more is most often endless
	ExhaustiveStride   = 200     // bounds the moves of one thread between two cached states, so that a spin ends
	CachedStates       = 1 << 23 // bounds the memory of the cache
	SharedPrefix       = 1 << 16 // bounds the moves of main that are made once for all executions
	InputHints         = 300     // how many of the program's constants, and their neighbours, are guessed for inputs
	DeadlockThreads    = 16      // the longest cycle of waiting threads that is looked for
	WalkThreads        = 300     // how many threads a walk may start while it looks for races, each with a vector clock
	DullWalks          = 300     // how many walks in a row may see nothing new
	SectionMoves       = 1 << 14 // bounds the moves of a walk within a section that nothing interrupts
	CrowdThreads       = 32      // from how many threads some walks move only a few of each kind
	CrowdSample        = 3       // how many that is
	CrowdWalks         = 500     // how many such walks are made before the threads are started again, with other inputs
	SleepsPerWalk      = 40      // how often a walk that keeps time lets it pass; a ticker would go on for ever
	JudgementsPerShape = 4       // how often threads that wait at the same places are judged, each time by a search of the heap
	AvoidingWalks      = 16      // how many schedules are tried to show that another avoids a panic
)

// The search under weak memory. More decides larger programs.
const (
	WeakEvents          = 400       // bounds an execution, since the axioms take time cubic in it
	WeakYields          = 1000      // bounds a loop that touches no memory
	SpinSteps           = 64        // bounds a turn of a loop that is seen to change nothing
	IdleBlocks          = 200       // the largest function in which registers that cannot matter to a spin are looked for
	WeakPieces          = 32        // the most scalars that one race between aggregates may make weak
	SimplerWitnessSteps = 1_000_000 // how long the search goes on after a witness, for one with fewer reorderings, or else a shorter one
)

// Reading what a program shares. Past these, a race may be missed at the likely level.
const (
	SharingSteps          = 60_000_000 // instructions read and calls followed
	SharedPairs           = 2_000_000  // pairs of accesses with no common lock that are judged, in equal shares
	SharedLeastPairs      = 8          // that one access gets in any case
	SharedFrames          = 10         // for one function, before it is told less of its arguments
	SharedRecursiveFrames = 3          // the same for one that calls itself, however indirectly
	SharedClosureFrames   = 256        // before it is not even told which closures it is given
	SharedFrameRegs       = 2000       // a small function gets more frames, up to this many registers in all
	SharedFrameReadings   = 12         // of one frame, as more is found of its callees and of memory
	SharedPasses          = 6          // over a frame's loops
	SharedPathLoads       = 3          // pointers between a named object and the memory that it owns
	SharedCellPointers    = 48         // functions and dynamic types in one field
	SharedValuePointers   = 64         // in one value
	SharedRivals          = 10         // dynamic types that an argument or a result keeps
	SharedVisits          = 200_000    // of frames, in equal shares; past its share, one is entered only with fewer locks, or by a new kind of thread
	SharedNearCalls       = 3          // the longest way that takes the place of a longer one; each that does reads all below it again
	SharedWays            = 4          // threads of each kind that are kept for one access
)

// Following waits. Past these, a wait that never ends may not be nominated.
const (
	WaitSteps       = 10_000_000 // operations listed and blocks traced; past it, there is a gap
	WaitVisits      = 16         // sets of locks under which one frame is followed
	WaitCycleRounds = 3          // threads in a cycle, the first apart
)

// Proving who has custody of an object. Past these, its races stay possible.
const (
	CustodyShapes = 12      // guesses at how the objects of one type are linked
	CustodySteps  = 500_000 // instructions walked to check one, each with the pointers that are known there
)
