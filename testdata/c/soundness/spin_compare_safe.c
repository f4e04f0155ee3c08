// A spin lock must be released with release order.
#include <pthread.h>
#include <stdatomic.h>

atomic_int taken;
int x;

void *worker(void *arg) {
  for (int expected = 0; !atomic_compare_exchange_weak(&taken, &expected, 1);)
    expected = 0;
  x++;
  atomic_store_explicit(&taken, 0, memory_order_release);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  worker(0);
}
