// The last user frees the object, which every other has let go of by then.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct page { atomic_int users; pthread_mutex_t mu; int dirty; char *data; };

struct page *page_new(void) {
	struct page *p = calloc(1, sizeof *p);
	atomic_init(&p->users, 1);
	pthread_mutex_init(&p->mu, NULL);
	p->data = malloc(8);
	return p;
}

void page_get(struct page *p) { atomic_fetch_add(&p->users, 1); }

void page_put(struct page *p) {
	if (atomic_fetch_sub(&p->users, 1) == 1) {
		free(p->data);
		free(p);
	}
}

void page_touch(struct page *p) {
	pthread_mutex_lock(&p->mu);
	p->dirty = p->data[0] = 1;
	pthread_mutex_unlock(&p->mu);
}
