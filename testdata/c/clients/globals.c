// The library's state is global, and is readied by a call.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t mu;
static size_t *lengths, written;

int journal_begin(void) {
	pthread_mutex_init(&mu, NULL);
	lengths = calloc(1, sizeof *lengths);
	written = 0;
	return 0;
}

void journal_write(const char *format, ...) {
	pthread_mutex_lock(&mu);
	*lengths += strlen(format);
	pthread_mutex_unlock(&mu);
	written++; // confirmed
}

void journal_end(void) {
	free(lengths);
	pthread_mutex_destroy(&mu);
}
