// Store buffering (Kusano and Wang, 2017, figure 1). Each thread writes one variable and reads
// the other. A fence keeps each read behind its write.
#include <assert.h>
#include <pthread.h>

static int x, y, a, b;

static void *left(void *arg)
{
	x = 1;
	__sync_synchronize();
	a = y;
	return arg;
}

static void *right(void *arg)
{
	y = 1;
	__sync_synchronize();
	b = x;
	return arg;
}

int main(void)
{
	pthread_t one, two;
	pthread_create(&one, 0, left, 0);
	pthread_create(&two, 0, right, 0);
	pthread_join(one, 0);
	pthread_join(two, 0);
	assert(!(a == 0 && b == 0)); // holds under sc tso pso rmo power arm64 c11
	return 0;
}
