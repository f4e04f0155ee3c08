// A count that is taken below zero wraps around.
#include <pthread.h>
#include <stdatomic.h>

int x;
atomic_uint count;

void *worker(void *arg) {
  x = 1;
  count--;
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  while (count == 0) {}
  x = 2;
}
