// A relaxed load orders nothing for the caller that gets its value through memory.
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

static void peek(int **out) { *out = atomic_load_explicit(&latest, memory_order_relaxed); }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  int *value;
  peek(&value);
  return value ? *value : 0; // race
}
