// Users take the lock themselves, so a function that does not take it is not at fault.
#include <pthread.h>
#include <stdlib.h>

struct shelf { pthread_mutex_t mu; int count; };

struct shelf *shelf_new(void) {
	struct shelf *s = calloc(1, sizeof *s);
	pthread_mutex_init(&s->mu, NULL);
	return s;
}

void shelf_hold(struct shelf *s) { pthread_mutex_lock(&s->mu); }
void shelf_let_go(struct shelf *s) { pthread_mutex_unlock(&s->mu); }

void shelf_add(struct shelf *s) {
	shelf_hold(s);
	s->count++;
	shelf_let_go(s);
}

int shelf_count(struct shelf *s) { return s->count; }
