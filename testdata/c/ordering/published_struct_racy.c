// A pointer in a struct that is loaded whole is no better ordered.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct box { int *value; };
static _Atomic struct box latest;

static void *produce(void *unused) {
  int *value = malloc(sizeof *value);
  *value = 42;
  atomic_store_explicit(&latest, (struct box){value}, memory_order_release); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  struct box box = atomic_load_explicit(&latest, memory_order_relaxed);
  int *value = box.value;
  return value ? *value : 0; // race
}
