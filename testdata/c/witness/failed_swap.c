// A compare-and-swap that fails has its failure order. No schedule puts the two accesses to
// payload side by side, and still nothing orders them.
#include <pthread.h>
#include <stdatomic.h>

int payload;
atomic_int sent;

void *sender(void *arg) {
  payload = 1; // want possible race
  atomic_store(&sent, 1);
  return arg;
}

int main(void) {
  pthread_t thread;
  int expected = 0, seen = 0;
  pthread_create(&thread, NULL, sender, NULL);
  if (!atomic_compare_exchange_strong_explicit(&sent, &expected, 0, memory_order_seq_cst, memory_order_relaxed))
    seen = payload;
  pthread_join(thread, NULL);
  return seen;
}
