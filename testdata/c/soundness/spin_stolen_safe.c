// A spin lock is no lock if a thread that does not hold it may free it.
#include <pthread.h>

int taken, x;

void *worker(void *arg) {
  while (!__sync_bool_compare_and_swap(&taken, 0, 1)) {}
  x++;
  __sync_lock_release(&taken);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, worker, 0);
}
