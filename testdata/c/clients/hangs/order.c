// Two calls take two locks in opposite orders. A third keeps to the first order, and waits only for its user.
#include <pthread.h>
#include <stdlib.h>

struct store { pthread_mutex_t index, data; pthread_cond_t filled; int size; };

struct store *store_new(void) {
	struct store *s = calloc(1, sizeof *s);
	pthread_mutex_init(&s->index, NULL);
	pthread_mutex_init(&s->data, NULL);
	pthread_cond_init(&s->filled, NULL);
	return s;
}

void store_put(struct store *s) {
	pthread_mutex_lock(&s->index);
	pthread_mutex_lock(&s->data);
	s->size++;
	pthread_cond_signal(&s->filled);
	pthread_mutex_unlock(&s->data);
	pthread_mutex_unlock(&s->index);
}

void store_compact(struct store *s) {
	pthread_mutex_lock(&s->data);
	pthread_mutex_lock(&s->index); // hangs
	pthread_mutex_unlock(&s->index);
	pthread_mutex_unlock(&s->data);
}

void store_take(struct store *s) {
	pthread_mutex_lock(&s->data);
	while (s->size == 0)
		pthread_cond_wait(&s->filled, &s->data);
	s->size--;
	pthread_mutex_unlock(&s->data);
}
