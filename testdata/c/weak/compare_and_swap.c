// A lock that waits by reading, with a compare-and-swap that may fail for no reason.
// -DTHREADS=3:
// -DENTER=relaxed: rmo power arm64 c11
#include "orders.h"

static atomic_int taken;
static int count;

static void *work(void *arg) {
	for (;;) {
		int vacant = 0;
		if (atomic_compare_exchange_weak_explicit(&taken, &vacant, 1, ENTER, relaxed))
			break;
		while (load(&taken, relaxed))
			;
	}
	count++;
	store(&taken, 0, LEAVE);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
