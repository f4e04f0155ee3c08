// A flag may be set by assigning the struct around it.
#include <pthread.h>

int x;
struct flag { int up; } flag, raised = {1};
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  flag = raised;
  pthread_mutex_unlock(&m);
  x = 1; // race
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_lock(&m);
  int up = flag.up;
  pthread_mutex_unlock(&m);
  if (up)
    x = 2; // race
}
