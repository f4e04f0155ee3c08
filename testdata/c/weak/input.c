// One input leads to the path that has no fence.
// as it stands: pso rmo power arm64 c11
#include "orders.h"

int __VERIFIER_nondet_int(void);

static atomic_int ready;
static int answer;

static void *work(void *arg) {
	if (!arg) {
		answer = 42;
		if (__VERIFIER_nondet_int() != 1234)
			atomic_thread_fence(release);
		store(&ready, 1, relaxed);
	} else if (load(&ready, acquire)) {
		assert(answer == 42);
	}
	return arg;
}

int main(void) { run_all(work); }
