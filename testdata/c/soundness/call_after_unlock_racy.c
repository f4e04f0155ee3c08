// Paths that differ in their locks may meet again at a call.
#include <pthread.h>
#include <stdlib.h>

int x;
pthread_mutex_t a, b;

void *worker(void *arg) { x = 1; return 0; } // race

void use(int n) {
  if (n == 0)
    x = 2; // race
  if (n == 1)
    x = 3; // race
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_t *m;
  int n;
  if (rand() % 2) { m = &a; n = 0; pthread_mutex_lock(m); } else { m = &b; n = 1; pthread_mutex_lock(m); }
  pthread_mutex_unlock(m);
  use(n);
}
