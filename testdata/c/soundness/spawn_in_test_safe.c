// A thread that a loop's test starts is one more than its turns.
#include <pthread.h>

int x;
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  x++;
  pthread_mutex_unlock(&m);
  return 0;
}

int main(int argc, char **argv) {
  pthread_t threads[1000];
  for (int i = 0; i < argc; i++) { pthread_create(&threads[i], 0, worker, 0); }
  for (int i = 0; i < argc; i++)
    pthread_join(threads[i], 0);
  x = 2;
}
