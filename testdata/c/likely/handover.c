// A pipe, a polled count and a condition each hand one result over. The progress is read while it is written.
#include <pthread.h>
#include <unistd.h>

int compute(void);

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t begun = PTHREAD_COND_INITIALIZER;
static int ends[2], piped, polled, finished, setting, rounds, progress;

static void *by_pipe(void *arg) {
	piped = compute();
	return write(ends[1], "", 1) ? arg : NULL;
}

static void *by_count(void *arg) {
	polled = compute();
	pthread_mutex_lock(&mu);
	finished += compute();
	pthread_mutex_unlock(&mu);
	return arg;
}

static void *by_condition(void *arg) {
	pthread_mutex_lock(&mu);
	while (rounds < compute())
		pthread_cond_wait(&begun, &mu);
	pthread_mutex_unlock(&mu);
	return setting ? arg : NULL;
}

static void *unpaced(void *arg) {
	while (compute())
		progress++; // likely
	return arg;
}

int main(void) {
	pthread_t t;
	char byte;
	if (pipe(ends))
		return 1;
	pthread_create(&t, NULL, by_pipe, NULL);
	pthread_create(&t, NULL, by_count, NULL);
	pthread_create(&t, NULL, by_condition, NULL);
	pthread_create(&t, NULL, unpaced, NULL);
	setting = progress; // likely
	pthread_mutex_lock(&mu);
	rounds += compute();
	pthread_cond_broadcast(&begun);
	pthread_mutex_unlock(&mu);
	for (int done = 0; done < 3; sleep(1)) {
		pthread_mutex_lock(&mu);
		done = finished;
		pthread_mutex_unlock(&mu);
	}
	int sum = polled + (read(ends[0], &byte, 1) ? piped : 0);
	return sum;
}
