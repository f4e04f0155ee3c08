// A relaxed flag orders nothing.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;
static int data;

static void *produce(void *unused) {
  data = 42; // race
  atomic_store_explicit(&ready, 1, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  while (!atomic_load_explicit(&ready, memory_order_acquire))
    ;
  return data; // race
}
