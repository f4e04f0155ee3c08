package ir

// A ClientPlan asks a front end for a client: a small program that makes a library's
// objects as a user must, sets them up, and then makes a few calls at once.
type ClientPlan struct {
	Calls []ClientCall
	// Repeats makes each call twice. The test then makes it many times.
	Repeats bool
	// ForHang asks for a test of a thread that is left waiting. Its fakes take some time, and its contexts may end.
	ForHang bool
	// Changes turn the plainest client into the one that is wanted. Of two with one key, the later holds.
	Changes []Change
}

// A ClientCall is one of the calls that a client is about.
type ClientCall struct {
	// Entry is a function that users can have run: by name, through an interface, or as a value that they were given.
	Entry *Function
	// Starts says that what matters happens in a thread or a timer that Entry starts.
	// The call is then part of the set-up, if it returns.
	Starts bool
	// ByCaller says that what matters is the caller's own access: its copy of the receiver, or its
	// use of the result. Like the analyses, the client then makes those at Entry's position.
	ByCaller bool
}

// A Change is another answer to one of the questions that writing a client raises, such as which
// constructor to call, what to pass for a parameter, or whether to call some method first.
type Change struct {
	Key, Value string
	// Rank is how far the answer is from the usual one. The next best has 1.
	Rank int
	// Optional marks a step that is only worth adding for what it writes.
	Optional bool
	// Uses lists where the functions that the change calls, and the fields that it sets, are declared.
	Uses []Pos
	// Method names the method of a fake that the change alters. It does nothing unless that is called.
	Method string
}

// A Client is a front end's answer to a [ClientPlan].
type Client struct {
	// Text is the same for two clients only if they do the same.
	Text string
	// SetUp has a text for each step before the calls. It is the same for two clients only if they do the same up to there.
	SetUp []string
	// Apart says that a change gave each call an object of its own.
	Apart bool
	// Changes lists those that would give another client.
	Changes []Change
	// MayLeave, unless nil, reports whether the client may come to use the network or a file.
	MayLeave func() bool
	// Build compiles the client as a test. The name is an identifier.
	Build func(name string, claim Claim) (*ClientCode, error)
}

// A Claim is what a client's test shows.
type Claim struct {
	Text string // a clause that says so
	// IsHang says that the fault must really happen, where a race need only be possible.
	IsHang bool
	// Waits, if set, is where a thread is left waiting, and In the user's function that it is then in. The test looks for that thread.
	Waits Instr
	In    *Function
}

// ClientCode is a client that can be run.
type ClientCode struct {
	// Entry calls Prologue, which sets the program up and is the same for all clients, and then Body.
	Entry, Prologue *Function
	// Body makes and sets up the objects, and starts a thread for each of the other calls. Its position is in Source.
	Body *Function
	// Steps has the position at which each step of [Client.SetUp] starts. It may be nil.
	Steps []Pos
	// Leaves reports whether a function that the user did not write uses the network or a file.
	Leaves func(*Function) bool
	// Source is a test for the language's own tools, which runs Body again and again.
	Source string
	// Outline is what Body does, a statement a line.
	Outline string
}
