// A lock-free stack. Following a pointer keeps two loads in order on a processor, but not in C.
// -DENTER=relaxed: c11
// -DLEAVE=relaxed: pso rmo power arm64 c11
#include "orders.h"

struct item {
	int value;
	struct item *below;
};

static _Atomic(struct item *) top;

static void *work(void *arg) {
	struct item *item = calloc(1, sizeof *item);
	item->value = 7;
	item->below = load(&top, relaxed);
	while (!atomic_compare_exchange_strong_explicit(&top, &item->below, item, LEAVE, relaxed))
		;
	assert(load(&top, ENTER)->value == 7);
	return arg;
}

int main(void) { run_all(work); }
