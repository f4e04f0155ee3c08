// A new object is published by a fence, and taken with one.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static int *_Atomic latest;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_thread_fence(memory_order_release);
  atomic_store_explicit(&latest, value, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int *value = atomic_load_explicit(&latest, memory_order_relaxed);
  atomic_thread_fence(memory_order_acquire);
  return value ? *value : 0;
}
