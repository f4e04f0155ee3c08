// A condition only wakes a loop to test its flag again. A barrier keeps the test apart from the store.
#include <pthread.h>

int step(void);

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t wake = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t phase;
static volatile int quit;
static int converged;

static void *serve(void *arg) {
	while (!quit) { // likely
		pthread_mutex_lock(&mu);
		pthread_cond_wait(&wake, &mu);
		pthread_mutex_unlock(&mu);
		step();
	}
	return arg;
}

static void *iterate(void *arg) {
	while (!converged) {
		pthread_barrier_wait(&phase);
		pthread_barrier_wait(&phase);
	}
	return arg;
}

int main(void) {
	pthread_t server, helper;
	pthread_barrier_init(&phase, NULL, 2);
	pthread_create(&server, NULL, serve, NULL);
	pthread_create(&helper, NULL, iterate, NULL);
	for (int last = 0; !last;) {
		pthread_barrier_wait(&phase);
		if ((last = step()))
			converged = 1;
		pthread_barrier_wait(&phase);
	}
	quit = 1; // likely
	pthread_mutex_lock(&mu);
	pthread_cond_signal(&wake);
	pthread_mutex_unlock(&mu);
	pthread_join(server, NULL);
}
