// Fences make a relaxed flag publish the data.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;
static int data;

static void release(void) { atomic_thread_fence(memory_order_release); }

static void *produce(void *unused) {
  data = 42;
  release();
  atomic_store_explicit(&ready, 1, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int seen = atomic_load_explicit(&ready, memory_order_relaxed);
  atomic_thread_fence(memory_order_acquire);
  return seen ? data : 0;
}
