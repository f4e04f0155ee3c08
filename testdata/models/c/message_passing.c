// Message passing (Kusano and Wang, 2017, figure 3). y says that x is ready.
// The writes may swap under pso, and the reads too under rmo, power and arm64.
#include <assert.h>
#include <pthread.h>

static int x, y;

static void *writer(void *arg)
{
	x = 5;
	y = 10;
	return arg;
}

static void *reader(void *arg)
{
	if (y == 10) {
		assert(x == 5); // holds under sc tso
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
