// main lets the worker start, and then joins it.
#include <pthread.h>
#include <semaphore.h>

sem_t start;

void *work(void *arg) {
  sem_wait(&start);
  return NULL;
}

int main(void) {
  pthread_t worker;
  sem_init(&start, 0, 0);
  pthread_create(&worker, NULL, work, NULL);
  sem_post(&start);
  pthread_join(worker, NULL);
  return 0;
}
