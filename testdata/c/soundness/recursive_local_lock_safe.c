// Each level of a recursion has its own local mutex.
#include <pthread.h>

int x, y;

void *worker(void *arg) { x = 1; return 0; }

void descend(int n) {
  pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&m);
  if (n > 0)
    descend(n - 1);
  else
    y = 2;
  pthread_mutex_unlock(&m);
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  descend(4);
}
