// The first use of a table has most often been made before there are threads. A count is changed at every use.
#include <pthread.h>

int next(void), probe(void);

static int page_size, device = -1, uses;

static int get_page_size(void) {
	if (page_size == 0)
		page_size = probe();
	if (device < 0)
		device = probe();
	uses++; // likely
	return page_size;
}

static void *work(void *arg) { return get_page_size() ? arg : NULL; }

int main(void) {
	pthread_t t;
	get_page_size();
	while (next())
		pthread_create(&t, NULL, work, NULL);
}
