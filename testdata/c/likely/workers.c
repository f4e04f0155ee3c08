// Workers that call a library and share a queue still race on a bare counter, unless a lock of some kind is around it.
#include <pthread.h>
#include <stdatomic.h>

int fetch(int job);
void Lib_LockMutex(void), Lib_UnlockMutex(void);

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t more = PTHREAD_COND_INITIALIZER;
static int queued, fetched, counted, spun;
static atomic_int busy;

static int take(void) {
	pthread_mutex_lock(&mu);
	while (queued == 0)
		pthread_cond_wait(&more, &mu);
	int job = queued--;
	pthread_mutex_unlock(&mu);
	return job;
}

static void *work(void *arg) {
	while (fetch(take()))
		fetched++; // likely
	return arg;
}

static void *work_locked(void *arg) {
	while (fetch(0)) {
		Lib_LockMutex();
		counted++;
		Lib_UnlockMutex();
	}
	return arg;
}

static void *work_spinning(void *arg) {
	while (fetch(0)) {
		while (atomic_fetch_add(&busy, 1) != 0)
			atomic_fetch_sub(&busy, 1);
		spun++;
		atomic_fetch_sub(&busy, 1);
	}
	return arg;
}

int main(void) {
	pthread_t t;
	for (int i = 0; i < 4; i++) {
		pthread_create(&t, NULL, work, NULL);
		pthread_create(&t, NULL, work_locked, NULL);
		pthread_create(&t, NULL, work_spinning, NULL);
	}
	while (fetch(0)) {
		pthread_mutex_lock(&mu);
		queued++;
		pthread_cond_signal(&more);
		pthread_mutex_unlock(&mu);
	}
}
