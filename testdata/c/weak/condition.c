// A condition variable orders what is written before the flag is set under its mutex.
// -DLATE: sc tso pso rmo power arm64 c11 go
#include "orders.h"

static pthread_mutex_t mutex;
static pthread_cond_t changed;
static int ready, answer;

static void *work(void *arg) {
	if (arg) {
#ifndef LATE
		answer = 42;
#endif
		pthread_mutex_lock(&mutex);
		ready = 1;
		pthread_cond_signal(&changed);
		pthread_mutex_unlock(&mutex);
#ifdef LATE
		answer = 42;
#endif
		return arg;
	}
	pthread_mutex_lock(&mutex);
	while (!ready)
		pthread_cond_wait(&changed, &mutex);
	pthread_mutex_unlock(&mutex);
	assert(answer == 42);
	return arg;
}

int main(void) { run_all(work); }
