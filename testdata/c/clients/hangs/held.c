// A wait lets go of the inner lock only, so that no call can end it.
#include <pthread.h>
#include <stdlib.h>

struct box { pthread_mutex_t api, mu; pthread_cond_t filled; int full; };

struct box *box_new(void) {
	struct box *b = calloc(1, sizeof *b);
	pthread_mutex_init(&b->api, NULL);
	pthread_mutex_init(&b->mu, NULL);
	pthread_cond_init(&b->filled, NULL);
	return b;
}

void box_put(struct box *b) {
	pthread_mutex_lock(&b->api);
	pthread_mutex_lock(&b->mu);
	b->full = 1;
	pthread_cond_signal(&b->filled);
	pthread_mutex_unlock(&b->mu);
	pthread_mutex_unlock(&b->api);
}

void box_take(struct box *b) {
	pthread_mutex_lock(&b->api);
	pthread_mutex_lock(&b->mu);
	while (!b->full)
		pthread_cond_wait(&b->filled, &b->mu); // hangs
	b->full = 0;
	pthread_mutex_unlock(&b->mu);
	pthread_mutex_unlock(&b->api);
}
