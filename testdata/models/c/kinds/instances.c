// Threads that are started in a loop: any number may run.
#include "threads.h"

static atomic_int strong, feeble;
static int in_strong, in_feeble, once;

THREAD(exchange_once) {
	if (atomic_exchange_explicit(&strong, 1, memory_order_relaxed) == 0) {
		in_strong++;
		assert(in_strong == 1); // holds under sc tso pso rmo power arm64 c11
	}
	return arg;
}

THREAD(test_then_set) {
	if (feeble == 0) {
		feeble = 1;
		in_feeble++;
		assert(in_feeble == 1); // holds under none
	}
	return arg;
}

THREAD(write_twice) {
	once = 1;
	once = 2;
	assert(once == 2); // holds under none
	return arg;
}

int main(void) {
	while (__VERIFIER_nondet_int())
		start(exchange_once), start(test_then_set), start(write_twice);
}
