// A compare-and-exchange that fails loads in its second order.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

static _Atomic(int *) latest;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_store_explicit(&latest, (int *)value, memory_order_release); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int *value = NULL;
  atomic_compare_exchange_strong_explicit(&latest, &value, NULL, memory_order_acquire, memory_order_relaxed);
  return value ? *value : 0; // race
}
