// A thread reads its own write (Kusano and Wang, 2017, figure 11). After a fence, the
// other thread can see that write too.
#include <assert.h>
#include <pthread.h>

static int x, y, a, b, c;

static void *left(void *arg)
{
	x = 1;
	__sync_synchronize();
	a = x;
	b = y;
	return arg;
}

static void *right(void *arg)
{
	y = 1;
	__sync_synchronize();
	c = x;
	return arg;
}

int main(void)
{
	pthread_t one, two;
	pthread_create(&one, 0, left, 0);
	pthread_create(&two, 0, right, 0);
	pthread_join(one, 0);
	pthread_join(two, 0);
	assert(!(a == 1 && b == 0 && c == 0)); // holds under sc tso pso rmo power arm64 c11
	return 0;
}
