// An exchange that only acquires does not publish.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static int *_Atomic latest;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_exchange_explicit(&latest, value, memory_order_acquire); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int *value = atomic_load_explicit(&latest, memory_order_acquire);
  return value ? *value : 0; // race
}
