// A sequence lock. A reader tries again if the version was odd, or has changed.
// -DTHREADS=3:
// -DRECHECK=relaxed: rmo power arm64 c11
// -DLEAVE=relaxed: pso rmo power arm64 c11
#include "orders.h"

#ifndef RECHECK
#define RECHECK acquire
#endif

static atomic_uint version;
static atomic_int left, right;

static void write_both(int value) {
	unsigned begun = load(&version, relaxed);
	store(&version, begun + 1, relaxed);
	atomic_thread_fence(release);
	store(&left, value, relaxed);
	store(&right, value, relaxed);
	store(&version, begun + 2, LEAVE);
}

static void read_both(void) {
	unsigned begun;
	int one, other;
	do {
		begun = load(&version, ENTER);
		one = load(&left, relaxed);
		other = load(&right, relaxed);
		atomic_thread_fence(RECHECK);
	} while (begun % 2 || begun != load(&version, relaxed));
	assert(one == other);
}

static void *work(void *arg) {
	if (arg)
		read_both();
	else
		write_both(1), write_both(2);
	return arg;
}

int main(void) { run_all(work); }
