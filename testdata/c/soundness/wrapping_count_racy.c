// Adding the largest unsigned number takes one away.
#include <pthread.h>
#include <stdatomic.h>

int x;
atomic_uint left = 1;

void *worker(void *arg) {
  atomic_fetch_add(&left, ~0u);
  x = 1; // race
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  while (left != 0) {}
  x = 2; // race
}
