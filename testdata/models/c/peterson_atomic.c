// Peterson's algorithm for mutual exclusion. With atomics it is right everywhere.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int wants[2], turn;
static int owner;

static void work(int self)
{
	int other = 1 - self;
	wants[self] = 1;
	turn = other;
	while (wants[other] && turn == other)
		;
	owner = self;
	assert(owner == self); // holds under sc tso pso rmo power arm64 c11
	wants[self] = 0;
}

static void *left(void *arg)
{
	work(0);
	return arg;
}

static void *right(void *arg)
{
	work(1);
	return arg;
}

int main(void)
{
	pthread_t one, two;
	pthread_create(&one, 0, left, 0);
	pthread_create(&two, 0, right, 0);
	pthread_join(one, 0);
	pthread_join(two, 0);
	return 0;
}
