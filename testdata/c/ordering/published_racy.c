// A relaxed load does not come after the writes to what it points to.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static int *_Atomic latest;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_thread_fence(memory_order_release);
  atomic_store_explicit(&latest, value, memory_order_release); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int *value = atomic_load_explicit(&latest, memory_order_relaxed);
  return value ? *value : 0; // race
}
