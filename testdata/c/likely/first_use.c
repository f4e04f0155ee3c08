// main fills one table before it starts the workers. They race to fill the other.
#include <pthread.h>

int next(void), probe(void);

static int page_size, cores;

static int get_page_size(void) {
	if (page_size == 0)
		page_size = probe();
	return page_size;
}

static int get_cores(void) {
	if (cores == 0) // likely
		cores = probe(); // likely
	return 0;
}

static void *work(void *arg) { return get_page_size() + get_cores() ? arg : NULL; }

int main(void) {
	pthread_t t;
	get_page_size();
	while (next())
		pthread_create(&t, NULL, work, NULL);
}
