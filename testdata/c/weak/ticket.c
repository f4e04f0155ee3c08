// A ticket lock. Taking the ticket needs no order, but being served does.
// -DTHREADS=3:
// -DENTER=relaxed: rmo power arm64 c11
// -DLEAVE=relaxed -DTHREADS=3: pso rmo power arm64 c11
#include "orders.h"

static atomic_uint next, serving;
static int count;

static void *work(void *arg) {
	unsigned ticket = atomic_fetch_add_explicit(&next, 1, relaxed);
	while (load(&serving, ENTER) != ticket)
		;
	count++;
	store(&serving, ticket + 1, LEAVE);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
