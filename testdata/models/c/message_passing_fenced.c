// Message passing (Kusano and Wang, 2017, figure 3). y says that x is ready.
// Fences keep both the writes and the reads in order.
#include <assert.h>
#include <pthread.h>

static int x, y;

static void *writer(void *arg)
{
	x = 5;
	__sync_synchronize();
	y = 10;
	return arg;
}

static void *reader(void *arg)
{
	if (y == 10) {
		__sync_synchronize();
		assert(x == 5); // holds under sc tso pso rmo power arm64 c11
	}
	return arg;
}

int main(void)
{
	pthread_t one, two;
	pthread_create(&one, 0, writer, 0);
	pthread_create(&two, 0, reader, 0);
	pthread_join(one, 0);
	pthread_join(two, 0);
	return 0;
}
