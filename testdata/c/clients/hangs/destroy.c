// A destructor joins its worker while it holds the lock that the worker needs. The other lets go first.
#include <pthread.h>
#include <stdlib.h>

struct pump { pthread_mutex_t mu; pthread_cond_t wake; pthread_t thread; int closed; };

static void *run(void *arg) {
	struct pump *p = arg;
	pthread_mutex_lock(&p->mu);
	while (!p->closed)
		pthread_cond_wait(&p->wake, &p->mu);
	pthread_mutex_unlock(&p->mu);
	return NULL;
}

struct pump *pump_new(void) {
	struct pump *p = calloc(1, sizeof *p);
	pthread_mutex_init(&p->mu, NULL);
	pthread_cond_init(&p->wake, NULL);
	pthread_create(&p->thread, NULL, run, p);
	return p;
}

void pump_abort(struct pump *p) {
	pthread_mutex_lock(&p->mu);
	p->closed = 1;
	pthread_cond_signal(&p->wake);
	pthread_join(p->thread, NULL); // hangs
	pthread_mutex_unlock(&p->mu);
}

void pump_destroy(struct pump *p) {
	pthread_mutex_lock(&p->mu);
	p->closed = 1;
	pthread_cond_signal(&p->wake);
	pthread_mutex_unlock(&p->mu);
	pthread_join(p->thread, NULL);
	free(p);
}
