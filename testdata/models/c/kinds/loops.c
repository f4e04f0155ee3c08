// A store in a loop runs many times, and a load in one sees many stores.
#include "threads.h"

static int data, ready, level;
static atomic_int posted;

THREAD(produce) {
	data = 42;
	ready = 1;
	STORE(posted, 1, release);
	return arg;
}

THREAD(test_after_reading) {
	int seen = 0;
	while (!seen)
		seen = ready;
	assert(data == 42); // holds under sc tso
	return arg;
}

THREAD(acquire) {
	while (!LOAD(posted, acquire))
		;
	assert(data == 42); // holds under sc tso pso rmo power arm64 c11
	return arg;
}

THREAD(toggle) {
	while (__VERIFIER_nondet_int()) {
		level = 1;
		level = 2;
	}
	return arg;
}

THREAD(watch) {
	int first = level, second = level, third = level;
	assert(!(first == 1 && second == 0)); // holds under sc tso pso rmo power arm64 c11
	assert(!(first == 2 && second == 1 && third == 2)); // holds under none
	return arg;
}

THREAD(count_changes) {
	int zeros = 0, others = 0;
	while (__VERIFIER_nondet_int())
		if (ready)
			others = 1;
		else
			zeros = 1;
	assert(!(zeros && others)); // holds under none
	return arg;
}

int main(void) {
	start(produce), start(test_after_reading), start(acquire), start(toggle), start(watch), start(count_changes);
}
