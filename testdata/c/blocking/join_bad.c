// main joins the worker before it lets it start.
#include <pthread.h>
#include <semaphore.h>

sem_t start;

void *work(void *arg) {
  sem_wait(&start); // want likely stuck
  return NULL;
}

int main(void) {
  pthread_t worker;
  sem_init(&start, 0, 0);
  pthread_create(&worker, NULL, work, NULL);
  pthread_join(worker, NULL);
  sem_post(&start);
  return 0;
}
