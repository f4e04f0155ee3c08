// A recursive callee sees what its caller wrote under a lock that is still held.
#include <pthread.h>

int x, busy;
pthread_mutex_t m;

void *worker(void *arg) { x = 1; return 0; } // race

void descend(int n) {
  if (n > 0)
    descend(n - 1);
  else if (busy == 1)
    x = 2; // race
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_lock(&m);
  busy = 1;
  descend(3);
  busy = 0;
  pthread_mutex_unlock(&m);
}
