// The lock is there for those who ask for it, so a client that does not ask shows nothing.
#include <pthread.h>
#include <stdlib.h>

#define SHARED 4

struct meter { pthread_mutex_t mu; int flags; long sum; };

struct meter *meter_new(int flags) {
	struct meter *m = calloc(1, sizeof *m);
	pthread_mutex_init(&m->mu, NULL);
	m->flags = flags;
	return m;
}

void meter_add(struct meter *m, int n) {
	if (m->flags & SHARED)
		pthread_mutex_lock(&m->mu);
	m->sum += n;
	if (m->flags & SHARED)
		pthread_mutex_unlock(&m->mu);
}
