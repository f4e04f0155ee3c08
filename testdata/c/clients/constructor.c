// A getter forgets the lock, on a path that takes an earlier call.
#include <pthread.h>
#include <stdlib.h>

struct tally {
	pthread_mutex_t mu;
	int size, counting;
	long hits, total;
};

struct tally *tally_new(int size) {
	if (size < 4)
		return NULL;
	struct tally *t = calloc(1, sizeof *t);
	pthread_mutex_init(&t->mu, NULL);
	t->size = size;
	return t;
}

void tally_count_hits(struct tally *t) {
	pthread_mutex_lock(&t->mu);
	t->counting = 1;
	pthread_mutex_unlock(&t->mu);
}

void tally_add(struct tally *t, int n) {
	pthread_mutex_lock(&t->mu);
	t->total += n % t->size;
	if (t->counting)
		t->hits++; // confirmed
	pthread_mutex_unlock(&t->mu);
}

long tally_hits(struct tally *t) {
	return t->hits; // confirmed
}

int tally_size(struct tally *t) { return t->size; }

void tally_drop(struct tally *t) {
	t->total = 0;
	pthread_mutex_destroy(&t->mu);
	free(t);
}
