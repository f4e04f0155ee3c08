// A flag orders nothing if each thread guards it with a lock of its own.
#include <pthread.h>

int x, flag;
__thread pthread_mutex_t m;

void *worker(void *arg) {
  x = 1; // race
  pthread_mutex_lock(&m);
  flag = 1; // race
  pthread_mutex_unlock(&m);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_lock(&m);
  int up = flag; // race
  pthread_mutex_unlock(&m);
  if (up)
    x = 2; // race
}
