// Store buffering (Kusano and Wang, 2017, figure 1). Each thread writes one variable and reads
// the other. A read may pass the write, so that both see zero.
#include <assert.h>
#include <pthread.h>

static int x, y, a, b;

static void *left(void *arg)
{
	x = 1;
	a = y;
	return arg;
}

static void *right(void *arg)
{
	y = 1;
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
	assert(!(a == 0 && b == 0)); // holds under sc
	return 0;
}
