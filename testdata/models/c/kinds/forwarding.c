// A dependency that goes through the thread's own store keeps nothing in order under rmo.
#include "threads.h"

static int x, y, z, a, b;

THREAD(left) {
	int first = a = x;
	z = first ^ first;
	int again = z;
	y = 1 + (again ^ again);
	return arg;
}

THREAD(right) {
	int seen = b = y;
	x = 1 + (seen ^ seen);
	z = 0;
	return arg;
}

int main(void) {
	pthread_t one = start(left), two = start(right);
	pthread_join(one, 0);
	pthread_join(two, 0);
	assert(!(a == 1 && b == 1)); // holds under sc tso pso power arm64 c11
}
