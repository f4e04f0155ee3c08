// A spin lock that pauses for longer each time. Its counts decide nothing else, so it is still proved.
// -DTHREADS=3:
// -DENTER=relaxed: rmo power arm64 c11
// -DGIVE_UP: sc tso pso rmo power arm64 c11 go
#include "orders.h"
#include <sched.h>

static atomic_int taken;
static int count;

static void pause_for(unsigned turns) {
	while (turns--)
		__asm__ volatile("" ::: "memory");
}

static void *work(void *arg) {
	for (unsigned delay = 1, tries = 0; exchange(&taken, 1, ENTER); delay *= 2) {
		if (++tries % 16 == 0)
			sched_yield();
		else
			pause_for(delay);
#ifdef GIVE_UP
		if (tries == 5)
			break;
#endif
	}
	count++;
	store(&taken, 0, LEAVE);
	return arg;
}

int main(void) {
	run_all(work);
	assert(count == THREADS);
}
