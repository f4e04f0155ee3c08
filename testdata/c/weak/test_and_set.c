// The simplest spin lock.
// -DTHREADS=3:
// -DENTER=relaxed: rmo power arm64 c11
// -DLEAVE=relaxed: pso rmo power arm64 c11
#include "orders.h"

static atomic_int taken;
static int count;

static void *work(void *arg) {
	while (exchange(&taken, 1, ENTER))
		;
	count++;
	store(&taken, 0, LEAVE);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
