// A flag may be stored with one sign and read with the other.
#include <pthread.h>

int x, flag;
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  *(unsigned *)&flag = ~0u;
  pthread_mutex_unlock(&m);
  x = 1; // race
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_lock(&m);
  int up = flag;
  pthread_mutex_unlock(&m);
  if (up)
    x = 2; // race
}
