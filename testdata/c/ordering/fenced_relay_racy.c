// A fence that releases does not pass on what a later one acquires.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready, relayed;
static int data;

static void *produce(void *unused) {
  data = 42; // race
  atomic_store_explicit(&ready, 1, memory_order_release);
  return NULL;
}

static void *relay(void *unused) {
  while (!atomic_load_explicit(&ready, memory_order_relaxed)) {}
  atomic_thread_fence(memory_order_release);
  atomic_thread_fence(memory_order_acquire);
  atomic_store_explicit(&relayed, 1, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], NULL, produce, NULL);
  pthread_create(&threads[1], NULL, relay, NULL);
  return atomic_load(&relayed) ? data : 0; // race
}
