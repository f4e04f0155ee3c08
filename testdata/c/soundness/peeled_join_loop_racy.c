// A loop of joins that skips its first turn leaves a thread running.
#include <pthread.h>

int x;
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  x++; // race
  pthread_mutex_unlock(&m);
  return 0;
}

int main(int argc, char **argv) {
  pthread_t threads[1000];
  for (int i = 0; i < argc; i++)
    pthread_create(&threads[i], 0, worker, 0);
  int bound = 1;
  for (int i = 0; i < bound; i++) {
    if (i > 0)
      pthread_join(threads[i], 0);
    bound = argc;
  }
  x = 2; // race
}
