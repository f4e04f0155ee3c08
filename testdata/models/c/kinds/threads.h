#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

#define THREAD(name) static void *name(void *arg)
#define LOAD(v, order) atomic_load_explicit(&(v), memory_order_##order)
#define STORE(v, value, order) atomic_store_explicit(&(v), value, memory_order_##order)

static pthread_t start(void *(*code)(void *))
{
	pthread_t thread;
	pthread_create(&thread, 0, code, 0);
	return thread;
}
