// An object that one call allocates is used only once another has initialised its lock.
#include <pthread.h>
#include <stdlib.h>

struct tally { pthread_mutex_t mu; int total; };

struct tally *tally_alloc(void) { return calloc(1, sizeof(struct tally)); }

void tally_init(struct tally *t) {
	pthread_mutexattr_t recursive;
	pthread_mutexattr_init(&recursive);
	pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
	pthread_mutex_init(&t->mu, &recursive);
}

void tally_add(struct tally *t) {
	pthread_mutex_lock(&t->mu);
	t->total++; // confirmed
	pthread_mutex_unlock(&t->mu);
}

void tally_add_two(struct tally *t) {
	pthread_mutex_lock(&t->mu);
	tally_add(t);
	tally_add(t);
	pthread_mutex_unlock(&t->mu);
}

int tally_total(struct tally *t) {
	return t->total; // confirmed
}
