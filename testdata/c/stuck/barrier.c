#include <pthread.h>

pthread_barrier_t start;

void *work(void *arg) {
  pthread_barrier_wait(&start); // want confirmed stuck
  return arg;
}

int main(void) {
  pthread_t workers[2];
  pthread_barrier_init(&start, NULL, 3);
  for (int i = 0; i < 2; i++)
    pthread_create(&workers[i], NULL, work, NULL);
#ifdef MENDED
  pthread_barrier_wait(&start);
#endif
  for (int i = 0; i < 2; i++)
    pthread_join(workers[i], NULL);
  return 0;
}
