// An order that is passed as an argument is the order of the access.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready;
static int data;

static void set(atomic_int *flag, memory_order order) { atomic_store_explicit(flag, 1, order); }

static int get(atomic_int *flag, memory_order order) { return atomic_load_explicit(flag, order); }

static void *produce(void *unused) {
  data = 1; // race
  set(&ready, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  if (get(&ready, memory_order_acquire)) return data; // race
}
