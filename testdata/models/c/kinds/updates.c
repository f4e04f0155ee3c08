// No store comes between the halves of a read-modify-write.
#include "threads.h"

static atomic_int exact, winner;
static int lossy, wins[2];

static void work(int self) {
	int nobody = 0;
	atomic_fetch_add_explicit(&exact, 1, memory_order_relaxed);
	lossy++;
	wins[self] = atomic_compare_exchange_strong(&winner, &nobody, self + 1);
}

THREAD(left) { work(0); return arg; }
THREAD(right) { work(1); return arg; }

int main(void) {
	pthread_t one = start(left), two = start(right);
	pthread_join(one, 0);
	pthread_join(two, 0);
	assert(exact == 2);             // holds under sc tso pso rmo power arm64 c11
	assert(wins[0] + wins[1] == 1); // holds under sc tso pso rmo power arm64 c11
	assert(lossy <= 2);             // holds under sc tso pso rmo power arm64 c11
	assert(lossy == 2);             // holds under none
}
