#include <pthread.h>
#include <semaphore.h>

pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
sem_t items;

void *produce(void *arg) {
  pthread_mutex_lock(&mu);
  sem_post(&items);
  pthread_mutex_unlock(&mu);
  return arg;
}

int main(void) {
  pthread_t producer;
  sem_init(&items, 0, 0);
  pthread_create(&producer, NULL, produce, NULL);
#ifdef MENDED
  sem_wait(&items);
  pthread_mutex_lock(&mu);
#else
  pthread_mutex_lock(&mu);
  sem_wait(&items); // want confirmed stuck
#endif
  pthread_mutex_unlock(&mu);
  return pthread_join(producer, NULL);
}
