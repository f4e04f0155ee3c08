// A queue lock in which each thread spins on the heap node of the one ahead of it.
// -DTHREADS=3:
// -DQUEUE=acquire: pso rmo power arm64 c11
// -DENTER=relaxed: rmo power arm64 c11
#include "orders.h"

#ifndef QUEUE
#define QUEUE acq_rel
#endif

struct node {
	atomic_int busy;
};

static struct node first;
static _Atomic(struct node *) tail = &first;
static int count;

static void *work(void *arg) {
	struct node *self = calloc(1, sizeof *self);
	store(&self->busy, 1, relaxed);
	struct node *ahead = exchange(&tail, self, QUEUE);
	while (load(&ahead->busy, ENTER))
		;
	count++;
	store(&self->busy, 0, LEAVE);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
