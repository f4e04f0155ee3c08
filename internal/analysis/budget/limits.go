package budget

// Each limit trades time or memory against what is found or proved. None trades against
// soundness: past one, an analysis is coarser, or lists the place as incomplete.

// callsPerPoll is how often a budget is asked before it looks at the clock. More makes a timeout less prompt.
const callsPerPoll = 64
