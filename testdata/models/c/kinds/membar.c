// Each kind of membar orders its own pairs, and no others.
#include "threads.h"

#define MEMBAR(mask) __asm__ volatile("membar " mask ::: "memory")

static int data, flag;

THREAD(writer) {
	data = 1;
	MEMBAR("#StoreStore");
	flag = 1;
	return arg;
}

THREAD(right_kind) {
	int seen = flag;
	MEMBAR("#LoadLoad");
	assert(data >= seen); // holds under sc tso pso rmo power arm64
	return arg;
}

THREAD(wrong_kinds) {
	int seen = flag;
	MEMBAR("#LoadStore | #StoreLoad | #StoreStore");
	assert(data >= seen); // holds under sc tso pso
	return arg;
}

int main(void) { start(writer), start(right_kind), start(wrong_kinds); }
