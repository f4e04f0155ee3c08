// No calls race that users may make at once: each has a node and a cursor of its own, and none overlaps the first or the last.
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

struct node { struct node *next; int value; };
struct cursor { int steps; };
struct list { pthread_mutex_t mu; struct node *head; int length; };

void list_init(struct list *l) {
	pthread_mutex_init(&l->mu, NULL);
	l->head = NULL;
	l->length = 0;
}

void list_link_locked(struct list *l, struct node *n) {
	n->next = l->head;
	l->head = n;
	l->length++;
}

void list_add(struct list *l, struct node *n) {
	n->value = 1;
	pthread_mutex_lock(&l->mu);
	list_link_locked(l, n);
	pthread_mutex_unlock(&l->mu);
}

int list_take(struct list *l) {
	pthread_mutex_lock(&l->mu);
	struct node *n = l->head;
	if (n)
		l->head = n->next, l->length--;
	pthread_mutex_unlock(&l->mu);
	if (!n)
		return errno = ENOENT, 0;
	int value = n->value;
	n->next = NULL;
	free(n);
	return value;
}

void cursor_step(struct cursor *c) { c->steps++; }

void list_destroy(struct list *l) {
	l->head = NULL;
	pthread_mutex_destroy(&l->mu);
}
