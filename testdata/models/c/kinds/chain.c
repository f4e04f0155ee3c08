// A value passes through three threads. On POWER the last may see the second's store
// before the first's, unless a fence passes that on.
#include "threads.h"

static int x, by_data, by_fence;

THREAD(first) { x = 1; return arg; }
THREAD(second_by_data) { by_data = x; return arg; }

THREAD(second_by_fence) {
	int seen = x;
	__asm__ volatile("lwsync" ::: "memory");
	by_fence = seen;
	return arg;
}

THREAD(third_by_data) {
	int seen = by_data;
	assert(*(&x + (seen ^ seen)) >= seen); // holds under sc tso pso rmo arm64
	return arg;
}

THREAD(third_by_fence) {
	int seen = by_fence;
	assert(*(&x + (seen ^ seen)) >= seen); // holds under sc tso pso rmo power arm64
	return arg;
}

int main(void) {
	start(first), start(second_by_data), start(second_by_fence), start(third_by_data), start(third_by_fence);
}
