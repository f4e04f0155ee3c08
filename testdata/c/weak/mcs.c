// A queue lock in which each thread spins on a node on its own stack.
// -DTHREADS=3:
// -DENTER=relaxed: rmo power arm64 c11
// -DLEAVE=relaxed: pso rmo power arm64 c11
#include "orders.h"

struct node {
	_Atomic(struct node *) next;
	atomic_int waiting;
};

static _Atomic(struct node *) tail;
static int count;

static void lock(struct node *self) {
	store(&self->next, NULL, relaxed);
	store(&self->waiting, 1, relaxed);
	struct node *ahead = exchange(&tail, self, acq_rel);
	if (!ahead)
		return;
	store(&ahead->next, self, release);
	while (load(&self->waiting, ENTER))
		;
}

static void unlock(struct node *self) {
	struct node *behind = load(&self->next, acquire);
	if (!behind) {
		struct node *last = self;
		if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, release, relaxed))
			return;
		while (!(behind = load(&self->next, acquire)))
			;
	}
	store(&behind->waiting, 0, LEAVE);
}

static void *work(void *arg) {
	struct node self;
	lock(&self);
	count++;
	unlock(&self);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
