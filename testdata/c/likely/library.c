// A constructor may fill in what its thread uses only once a user has woken it, and a failed start joins before it cleans up.
#include <pthread.h>
#include <stdlib.h>

struct pool { pthread_mutex_t mu; pthread_cond_t wake; pthread_t thread; int closed, live, size; };

static void *work(void *arg) {
	struct pool *p = arg;
	int size = p->size; // likely
	pthread_mutex_lock(&p->mu);
	while (!p->closed)
		pthread_cond_wait(&p->wake, &p->mu);
	p->live -= size;
	pthread_mutex_unlock(&p->mu);
	return NULL;
}

struct pool *pool_new(void) {
	struct pool *p = calloc(1, sizeof *p);
	pthread_mutex_init(&p->mu, NULL);
	pthread_cond_init(&p->wake, NULL);
	pthread_create(&p->thread, NULL, work, p);
	p->size = 1; // likely
	p->live++;
	return p;
}

static pthread_mutex_t log_mu = PTHREAD_MUTEX_INITIALIZER;
static pthread_t writer;
static int is_async, pending;

static void *drain(void *arg) {
	pthread_mutex_lock(&log_mu);
	pending--;
	pthread_mutex_unlock(&log_mu);
	return arg;
}

static void undo(void) {
	if (is_async)
		pthread_join(writer, NULL);
	pending = 0;
}

int log_init(int async) {
	if ((is_async = async) && pthread_create(&writer, NULL, drain, NULL)) {
		is_async = 0;
		undo();
		return -1;
	}
	return 0;
}
