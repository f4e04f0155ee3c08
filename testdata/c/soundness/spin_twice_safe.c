// A spin lock that was released is not held, whatever its swap once gave.
#include <pthread.h>

int taken, x;

void finish(int old) { if (old == 0) __sync_lock_release(&taken); }

void *worker(void *arg) {
  int old = __sync_lock_test_and_set(&taken, 1);
  if (old == 0) {
    x++;
    __sync_lock_release(&taken);
  }
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, worker, 0);
}
