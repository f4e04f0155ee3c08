// Paths with different locks meet at a block that starts with a call. Its later branch says nothing before it.
#include "fixture.h"

static pthread_mutex_t mutex;
static int flag;

static void idle(void) {}

static void *set(void *unused) {
	flag = 1;
	return 0;
}

int main(void) {
	pthread_t thread;
	pthread_create(&thread, 0, set, 0);
	int seen = flag;
	if (__VERIFIER_nondet_int())
		pthread_mutex_lock(&mutex);
	idle();
	if (seen == 1)
		assert(0); // fails
}
