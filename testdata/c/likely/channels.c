// Only the first channel starts the printer, and each listener frees its own argument.
#include <pthread.h>
#include <stdlib.h>

int next(void);

struct channel { int number; };
static int printed, heard;

static void *print(void *arg) {
	while (next())
		printed++;
	return arg;
}

static void open_channel(struct channel *c) {
	pthread_t t;
	if (c->number == 0)
		pthread_create(&t, NULL, print, NULL);
}

static void *by_stream(void *arg) { free(arg); return NULL; }

static void *by_datagram(void *arg) { free(arg); return NULL; }

static void *hear(void *arg) {
	heard++; // likely
	return arg;
}

int main(int argc, char **argv) {
	static struct channel channels[16];
	static void *(*const listeners[])(void *) = {by_stream, by_datagram};
	pthread_t t;
	for (int i = 0; i < argc && i < 16; i++) {
		channels[i].number = i;
		open_channel(&channels[i]);
		pthread_create(&t, NULL, listeners[argc & 1], malloc(4));
		pthread_create(&t, NULL, hear, NULL);
	}
}
