// Two readers disagree on which of two writes came first, although each reads in order.
// -DENTER=seq_cst -DLEAVE=seq_cst:
// as it stands: power c11
#define THREADS 4
#include "orders.h"

static atomic_int flags[2];
static int saw_only[2];

static void *work(void *arg) {
	int which = (long)arg % 2;
	if ((long)arg < 2)
		store(&flags[which], 1, LEAVE);
	else
		saw_only[which] = load(&flags[which], ENTER) && !load(&flags[1 - which], ENTER);
	return arg;
}

int main(void) {
	run_all(work);
	assert(!(saw_only[0] && saw_only[1]));
}
