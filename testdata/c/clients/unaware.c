// A library with no synchronisation leaves it to its callers.
static unsigned state = 1;

unsigned next_number(void) { return state = state * 69069 + 1; }
