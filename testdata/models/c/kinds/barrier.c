// Threads that all wait for each other order what comes before with what comes after, and no more.
#include "threads.h"

static pthread_barrier_t barrier;
static int early, x, y, a, b;

THREAD(left) {
	early = 1;
	pthread_barrier_wait(&barrier);
	x = 1;
	a = y;
	return arg;
}

THREAD(right) {
	pthread_barrier_wait(&barrier);
	assert(early == 1); // holds under sc tso pso rmo power arm64 c11
	y = 1;
	b = x;
	return arg;
}

int main(void) {
	pthread_barrier_init(&barrier, 0, 3);
	pthread_t one = start(left), two = start(right);
	pthread_barrier_wait(&barrier);
	pthread_join(one, 0);
	pthread_join(two, 0);
	assert(a || b); // holds under sc
}
