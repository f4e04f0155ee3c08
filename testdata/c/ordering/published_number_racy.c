// A pointer that is loaded as a number is no better ordered.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

static _Atomic(uintptr_t) latest;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_store_explicit(&latest, (uintptr_t)value, memory_order_release); // race
  return NULL;
}

static uintptr_t peek(void) { return atomic_load_explicit(&latest, memory_order_relaxed); }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int *value = (int *)peek();
  return value ? *value : 0; // race
}
