// The child of a fork has its own memory. A daemon's threads all run in one child.
#include <pthread.h>
#include <unistd.h>

int next(void);

static int redirected, served;

static void *serve(void *arg) {
	if (fork() == 0) {
		redirected = 1;
		_exit(0);
	}
	served++; // likely
	return arg;
}

int main(void) {
	pthread_t t;
	if (fork() == 0)
		while (next()) {
			pthread_create(&t, NULL, serve, NULL);
			served = 0; // likely
		}
}
