// One setting decides both the start and the join. The second thread is never joined.
#include <pthread.h>
#include <stdlib.h>

static int verbose, shown, watched;

static void *show(void *arg) { return shown && verbose ? arg : NULL; }

static void *watch(void *arg) {
	return watched ? arg : NULL; // likely
}

int main(int argc, char **argv) {
	pthread_t reporter, watcher;
	verbose = argc > 1 ? atoi(argv[1]) : 0;
	pthread_create(&watcher, NULL, watch, NULL);
	if (verbose % 3)
		pthread_create(&reporter, NULL, show, NULL);
	if (verbose % 3)
		pthread_join(reporter, NULL);
	shown = 1;
	watched = 1; // likely
}
