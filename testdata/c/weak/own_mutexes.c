// A mutex is a fence on a processor. In a language it orders only the threads that share it.
// as it stands: c11 go
// -DMUTEX=0:
#include "orders.h"

#ifndef MUTEX
#define MUTEX self
#endif

static pthread_mutex_t mutexes[2];
static int raised[2], alone[2];

static void *work(void *arg) {
	int self = (long)arg;
	raised[self] = 1;
	pthread_mutex_lock(&mutexes[MUTEX]);
	pthread_mutex_unlock(&mutexes[MUTEX]);
	alone[self] = !raised[1 - self];
	return arg;
}

int main(void) {
	run_all(work);
	assert(!(alone[0] && alone[1]));
}
