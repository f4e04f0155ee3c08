// One call locks again through another.
#include <pthread.h>
#include <stdlib.h>

struct list { pthread_mutex_t mu; int length; };

struct list *list_new(void) {
	struct list *l = calloc(1, sizeof *l);
	pthread_mutex_init(&l->mu, NULL);
	return l;
}

int list_length(struct list *l) {
	pthread_mutex_lock(&l->mu);
	int length = l->length;
	pthread_mutex_unlock(&l->mu);
	return length;
}

void list_trim(struct list *l, int most) {
	pthread_mutex_lock(&l->mu);
	if (list_length(l) > most) // hangs
		l->length = most;
	pthread_mutex_unlock(&l->mu);
}
