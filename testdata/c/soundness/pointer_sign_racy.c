// A pointer with all bits set is one value, whatever the sign of its source.
#include <pthread.h>

int x;

void *worker(void *arg) {
  if (arg == (void *)-1)
    x = 1; // race
  return 0;
}

int main(void) {
  pthread_t t;
  unsigned long all = 0;
  all--;
  pthread_create(&t, 0, worker, (void *)all);
  x = 2; // race
}
