// Code that seems to run on many threads runs on one: it is started once, from a table, or only for the first worker.
#include <pthread.h>
#include <stddef.h>

int next(void);

static int started, flushes, polls, ticks, reports, served;
static pthread_t timer;

static void *flush(void *arg) {
	while (next())
		flushes++;
	return arg;
}

static void *tick(void *arg) {
	while (next())
		ticks++;
	return arg;
}

static void start_flusher(void) {
	pthread_t t;
	if (started)
		return;
	started = 1;
	pthread_create(&t, NULL, flush, NULL);
}

static void *poll_input(void *arg) {
	while (next())
		polls++;
	return arg;
}

static void *idle(void *arg) { return arg; }

struct worker { int id; };

static void report(int id) {
	if (id == 0)
		reports++;
}

static void *work(void *arg) {
	struct worker *w = arg;
	while (next()) {
		report(w->id);
		served++; // likely
	}
	return arg;
}

int main(void) {
	static void *(*const tasks[])(void *) = {poll_input, idle, NULL};
	static struct worker workers[64];
	pthread_t t;
	for (int i = 0; tasks[i]; i++)
		pthread_create(&t, NULL, tasks[i], NULL);
	for (int i = 0; i < 64; i++) {
		workers[i].id = i;
		pthread_create(&t, NULL, work, &workers[i]);
	}
	while (next()) {
		start_flusher();
		if (!timer)
			pthread_create(&timer, NULL, tick, NULL);
	}
}
