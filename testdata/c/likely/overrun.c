// A copy of unknown length is certain only of the array that it begins in.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static struct { char bytes[64]; int count; } frame;
static const char blank[64];

static void *fill(void *length) {
	memcpy(frame.bytes, blank, (size_t)length); // likely
	return NULL;
}

int main(int argc, char **argv) {
	pthread_t t;
	pthread_create(&t, NULL, fill, (void *)atol(argv[argc - 1]));
	frame.count++;
	return frame.bytes[3]; // likely
}
