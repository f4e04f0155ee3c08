// With no witness, only a call that forgets the lock is likely. The loop's thread may be the only one that calls tick.
#include <pthread.h>

struct loop { pthread_mutex_t mu; long ticks, wakeups; };

void loop_tick(struct loop *l) {
	long next = l->ticks + 1;
	pthread_mutex_lock(&l->mu);
	l->ticks = next;
	pthread_mutex_unlock(&l->mu);
}

void loop_wake(struct loop *l) {
	pthread_mutex_lock(&l->mu);
	l->wakeups++; // likely
	pthread_mutex_unlock(&l->mu);
}

long loop_wakeups(struct loop *l) { return l->wakeups; } // likely
