// A pointer may be seen before what it points to.
#include "threads.h"

struct box { int value; };
static struct box *loose, *fenced;
static int one, other, flag, *either;

THREAD(publish) {
	struct box *a = calloc(1, sizeof *a), *b = calloc(1, sizeof *b);
	b->value = 7;
	__sync_synchronize();
	fenced = b;
	a->value = 7;
	loose = a;
	return arg;
}

THREAD(consume_loose) {
	struct box *p = loose;
	if (p)
		assert(p->value == 7); // holds under sc tso
	return arg;
}

THREAD(consume_fenced) {
	struct box *p = fenced;
	if (p)
		assert(p->value == 7); // holds under sc tso pso rmo power arm64
	return arg;
}

THREAD(write_either) {
	*either = 1;
	__sync_synchronize();
	flag = 1;
	return arg;
}

THREAD(read_one) {
	if (flag) {
		__sync_synchronize();
		assert(one == 1); // holds under none
	}
	return arg;
}

int main(void) {
	either = __VERIFIER_nondet_int() ? &one : &other;
	start(publish), start(consume_loose), start(consume_fenced), start(write_either), start(read_one);
}
