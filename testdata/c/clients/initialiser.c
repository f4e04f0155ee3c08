// The caller has the memory, and a function that returns 1 for success readies it.
#include <pthread.h>
#include <stddef.h>

typedef struct {
	pthread_mutex_t mu;
	void *items[4];
	int count;
	void (*on_push)(void *);
} Stack;

static void make_lock(Stack *s) { pthread_mutex_init(&s->mu, NULL); }

int StackPrepare(Stack *s, void (*on_push)(void *)) {
	if (!on_push)
		return 0;
	make_lock(s);
	s->count = 0;
	s->on_push = on_push;
	return 1;
}

void StackPush(Stack *s, void *item) {
	s->on_push(item);
	pthread_mutex_lock(&s->mu);
	if (s->count < 4)
		s->items[s->count++] = item; // confirmed
	pthread_mutex_unlock(&s->mu);
}

int StackIsEmpty(const Stack *s) {
	return s->count == 0; // confirmed
}
