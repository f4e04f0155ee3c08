// A pointer that may be uninitialised may be to any mutex.
#include <pthread.h>
#include <stdlib.h>

int x;
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  x++;
  pthread_mutex_unlock(&m);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_t *p = 0;
  if (rand() % 2) p = &m;
  pthread_mutex_lock(p);
  x++;
}
