// A slot is given back with no release.
#include <pthread.h>
#include <stdatomic.h>

static atomic_uint head, tail;
static int slots[2];

static void *produce(void *unused) {
  for (unsigned at = 0; at < 3; at++) {
    while (at - atomic_load_explicit(&tail, memory_order_acquire) == 2)
      ;
    slots[at % 2] = 1; // want confirmed race
    atomic_thread_fence(memory_order_release);
    atomic_store_explicit(&head, at + 1, memory_order_relaxed);
  }
  return NULL;
}

int main(void) {
  pthread_t thread;
  int sum = 0;
  pthread_create(&thread, NULL, produce, NULL);
  for (unsigned at = 0; at < 3; at++) {
    while (at == atomic_load_explicit(&head, memory_order_acquire))
      ;
    sum += slots[at % 2];
    atomic_store_explicit(&tail, at + 1, memory_order_relaxed);
  }
  return sum;
}
