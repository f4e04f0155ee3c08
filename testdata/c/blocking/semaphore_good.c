// The consumer locks only once it has an item.
#include <pthread.h>
#include <semaphore.h>

pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
sem_t filled;
int item;

void *produce(void *arg) {
  pthread_mutex_lock(&mu);
  item = 1;
  pthread_mutex_unlock(&mu);
  sem_post(&filled);
  return NULL;
}

int main(void) {
  pthread_t producer;
  sem_init(&filled, 0, 0);
  pthread_create(&producer, NULL, produce, NULL);
  sem_wait(&filled);
  pthread_mutex_lock(&mu);
  item = 0;
  pthread_mutex_unlock(&mu);
  return pthread_join(producer, NULL);
}
