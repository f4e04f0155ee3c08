// A void pointer stands for the struct that the library casts it to.
#include <pthread.h>
#include <stdlib.h>

struct meter { pthread_mutex_t mu; int total; };
struct gauge { pthread_mutex_t mu; int level; };

void *meter_new(void) {
	struct meter *m = calloc(1, sizeof *m);
	if (m)
		pthread_mutex_init(&m->mu, NULL);
	return m;
}

void meter_add(void *handle, int n) {
	struct meter *m = handle;
	pthread_mutex_lock(&m->mu);
	m->total += n; // confirmed
	pthread_mutex_unlock(&m->mu);
}

int meter_total(void *handle) {
	return ((struct meter *)handle)->total; // confirmed
}

int gauge_open(void **out) {
	struct gauge *g = calloc(1, sizeof *g);
	pthread_mutex_init(&g->mu, NULL);
	*out = g;
	return 0;
}

static void set(struct gauge *g, int level) {
	pthread_mutex_lock(&g->mu);
	g->level = level; // confirmed
	pthread_mutex_unlock(&g->mu);
}

void gauge_set(void *handle, int level) { set(handle, level); }

int gauge_level(void *handle) {
	struct gauge *g = handle;
	return g->level; // confirmed
}

int gauge_is_full(void *handle) {
	struct gauge *g = handle;
	pthread_mutex_lock(&g->mu);
	int is_full = g->level > 9;
	pthread_mutex_unlock(&g->mu);
	return is_full;
}
