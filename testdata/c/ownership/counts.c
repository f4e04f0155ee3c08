// Whoever drops the last reference frees the object, however the count is kept.
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct blob { pthread_mutex_t mu; int refs, size; char *bytes; };

static void destroy(struct blob *b) {
	b->size = 0;
	pthread_mutex_destroy(&b->mu);
	free(b->bytes);
	free(b);
}

static void put_locked(struct blob *b) {
	bool last = false;
	pthread_mutex_lock(&b->mu);
	b->refs--;
	if (b->refs == 0)
		last = true;
	pthread_mutex_unlock(&b->mu);
	if (last)
		destroy(b);
}

static void put_sync(struct blob *b) {
	if (__sync_sub_and_fetch(&b->refs, 1) > 0)
		return;
	destroy(b);
}

static bool drop(int *count) { return __atomic_sub_fetch(count, 1, __ATOMIC_ACQ_REL) == 0; }

static void put_wrapped(struct blob *b) {
	if (drop(&b->refs))
		destroy(b);
}

static void put_plain(struct blob *b) {
	if (--b->refs == 0) // likely
		destroy(b);
}

static int sum(struct blob *b) { return b->size; }

#define SHARE(put) \
	static void *use_##put(void *b) { sum(b); put(b); return NULL; } \
	static void share_##put(void) { \
		struct blob *b = calloc(1, sizeof *b); \
		b->refs = 8; \
		b->bytes = malloc(1); \
		for (int i = 0; i < 8; i++) { pthread_t t; pthread_create(&t, NULL, use_##put, b); } \
	}

SHARE(put_locked)
SHARE(put_sync)
SHARE(put_wrapped)
SHARE(put_plain)

int main(void) {
	share_put_locked();
	share_put_sync();
	share_put_wrapped();
	share_put_plain();
}
