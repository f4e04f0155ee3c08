// An atomic section is a fence and a lock. It does not order the writes of a thread that has none.
// as it stands: pso rmo power arm64 c11 go
// -DINSIDE:
#include "orders.h"

void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);

static int answer, ready;

static void *work(void *arg) {
	if (arg) {
		__VERIFIER_atomic_begin();
		assert(!ready || answer == 42);
		__VERIFIER_atomic_end();
		return arg;
	}
#ifdef INSIDE
	__VERIFIER_atomic_begin();
#endif
	answer = 42;
	ready = 1;
#ifdef INSIDE
	__VERIFIER_atomic_end();
#endif
	return arg;
}

int main(void) { run_all(work); }
