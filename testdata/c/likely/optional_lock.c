// A lock that a setting turns on is taken whenever there are threads.
#include <pthread.h>

int next(void);

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static int threads, guarded, bare;

static void enter(void) {
	if (threads / 2)
		pthread_mutex_lock(&mu);
}

static void leave(void) {
	if (threads / 2)
		pthread_mutex_unlock(&mu);
}

static void *work(void *arg) {
	while (next()) {
		enter();
		guarded++;
		leave();
		if (next())
			return arg;
	}
	return arg;
}

static void *work_bare(void *arg) {
	while (next())
		bare++; // likely
	return arg;
}

int main(void) {
	pthread_t t;
	threads = next();
	for (int i = 0; i < threads; i++) {
		pthread_create(&t, NULL, work, NULL);
		pthread_create(&t, NULL, work_bare, NULL);
	}
}
