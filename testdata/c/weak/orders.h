// Each example is right as it stands, unless its head says otherwise. The head lists ways
// to compile it, and the models under which an assertion then fails.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define relaxed memory_order_relaxed
#define acquire memory_order_acquire
#define release memory_order_release
#define acq_rel memory_order_acq_rel
#define seq_cst memory_order_seq_cst

#define load atomic_load_explicit
#define store atomic_store_explicit
#define exchange atomic_exchange_explicit

#ifndef ENTER
#define ENTER acquire
#endif
#ifndef LEAVE
#define LEAVE release
#endif
#ifndef THREADS
#define THREADS 2
#endif

// Runs THREADS copies of a function, each with its number, and waits for them.
static inline void run_all(void *(*work)(void *)) {
	pthread_t threads[THREADS];
	for (long i = 0; i < THREADS; i++)
		pthread_create(&threads[i], 0, work, (void *)i);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], 0);
}
