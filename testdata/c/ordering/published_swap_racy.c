// Swapping a pointer into another word does not make up for the load that did not acquire it.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static int *_Atomic latest, *_Atomic copy;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_store_explicit(&latest, value, memory_order_release); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  atomic_exchange(&copy, atomic_load_explicit(&latest, memory_order_relaxed));
  int *value = atomic_load(&copy);
  return value ? *value : 0; // race
}
