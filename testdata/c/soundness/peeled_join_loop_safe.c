// A loop of joins that skips its first turn leaves a thread running.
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
  for (int i = 0; i < argc; i++)
    pthread_create(&threads[i], 0, worker, 0);
  int bound = argc;
  for (int i = 0; i < bound; i++) {
      pthread_join(threads[i], 0);
  }
  x = 2;
}
