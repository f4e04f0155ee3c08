// x is 0, 5 or 10. Joined interference makes that any number from 0 to 10, and trying each
// store apart is enough for a proof.
#include <assert.h>
#include <pthread.h>

static int x;

static void *writer(void *arg)
{
	x = 5;
	x = 10;
	return arg;
}

int main(void)
{
	pthread_t thread;
	pthread_create(&thread, 0, writer, 0);
	assert(x != 7); // holds under sc tso pso rmo power arm64 c11
	return 0;
}
