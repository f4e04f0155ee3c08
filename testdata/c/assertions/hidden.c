// Other threads run at moments that no access of this one marks.
#include "fixture.h"

int pthread_once(int *, void (*)(void));
int sem_init(long *, int, unsigned);
int sem_post(long *);
int sem_wait(long *);

static pthread_mutex_t mutex;
static long request[4], reply[4];
static int once, ready, guarded, handed;
static struct { int first, second; } pair = {1, 1}, locked = {1, 1};

static void initialise(void) { ready = 1; }

static void lockDeeply(int depth) {
	if (depth > 0) lockDeeply(depth - 1);
	else pthread_mutex_lock(&mutex);
}

static void *other(void *arg) {
	pthread_once(&once, initialise);
	memset(&pair, 0, sizeof pair);
	pthread_mutex_lock(&mutex);
	guarded++;
	memset(&locked, 0, sizeof locked);
	pthread_mutex_unlock(&mutex);
	return arg;
}

static void *server(void *arg) {
	sem_wait(request);
	handed++;
	sem_post(reply);
	return arg;
}

int main(void) {
	pthread_t thread;
	sem_init(request, 0, 0);
	sem_init(reply, 0, 0);
	int before = handed = any();
	pthread_create(&thread, 0, other, 0);
	pthread_create(&thread, 0, server, 0);

	assert(handed == before); // holds
	sem_post(request);
	sem_wait(reply);
	if (any()) assert(handed == before); // fails

	before = ready;
	pthread_once(&once, initialise);
	if (any()) assert(ready == before); // fails

	int first = pair.first, second = pair.second;
	if (any()) assert(first >= second); // fails

	before = guarded;
	lockDeeply(2);
	if (any()) assert(guarded == before); // fails
	assert(locked.first == locked.second); // holds
}
