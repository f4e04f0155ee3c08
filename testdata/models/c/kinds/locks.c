// A lock's invariant holds under every model, beside a race on something else.
#include "threads.h"

static pthread_mutex_t lock;
static int low, high, x, y, a = 1, b = 1;

static void step(void) {
	pthread_mutex_lock(&lock);
	assert(low == high); // holds under sc tso pso rmo power arm64 c11
	low++;
	high++;
	pthread_mutex_unlock(&lock);
}

THREAD(left) { step(); x = 1; a = y; return arg; }
THREAD(right) { step(); y = 1; b = x; return arg; }

int main(void) {
	pthread_t one = start(left), two = start(right);
	pthread_join(one, 0);
	pthread_join(two, 0);
	assert(a || b); // holds under sc
}
