// What a thread knows from its parent, from its children, and by being the only one of its kind.
#include "fixture.h"

static int limit, copy, result, mine, ours, ticket;

static void *child(void *arg) {
	assert(limit - (int)(long)arg == 0); // holds
	if (any()) assert(copy == limit); // fails
	result = limit;
	return 0;
}

static void *single(void *arg) {
	int n = any();
	mine = n;
	assert(mine - n == 0); // holds
	return arg;
}

static void *several(void *arg) {
	int n = any();
	ours = n;
	if (any()) assert(ours == n); // fails
	int drawn = __sync_val_compare_and_swap(&ticket, 0, 1);
	assert(drawn <= ticket); // holds
	if (any()) assert(drawn == ticket); // fails
	return arg;
}

int main(void) {
	pthread_t first, second, rest;
	int n = any();
	limit = copy = n;
	pthread_create(&first, 0, child, (void *)(long)n);
	pthread_create(&second, 0, single, 0);
	while (any()) pthread_create(&rest, 0, several, 0);
	copy = 0;
	if (any()) assert(result == n); // fails
	pthread_join(first, 0);
	assert(result == n); // holds
	result = 7;
	assert(result == 7); // holds
}
