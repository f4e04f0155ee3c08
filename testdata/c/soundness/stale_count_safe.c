// A count that was read before a spawn says nothing about that thread.
#include <pthread.h>
#include <stdatomic.h>

int x;
atomic_int running;

void *idler(void *arg) { running--; return 0; }

void *worker(void *arg) {
  x = 1;
  running--;
  return 0;
}

int main(void) {
  pthread_t t;
  running++;
  pthread_create(&t, 0, idler, 0);
  running++;
  pthread_create(&t, 0, worker, 0);
  int seen = running;
  if (seen == 0)
    x = 2;
}
