// Peterson's lock needs each store to be seen before the loads that follow it.
// -DANNOUNCE=release: tso pso rmo power c11
// -DLEAVE=relaxed: pso rmo power arm64 c11
#include "orders.h"

#ifndef ANNOUNCE
#define ANNOUNCE seq_cst
#endif

static atomic_int wants[2], yielding;
static int count;

static void *work(void *arg) {
	int self = (long)arg, other = 1 - self;
	store(&wants[self], 1, ANNOUNCE);
	store(&yielding, self, ANNOUNCE);
	while (load(&wants[other], seq_cst) && load(&yielding, seq_cst) == self)
		;
	count++;
	store(&wants[self], 0, LEAVE);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
