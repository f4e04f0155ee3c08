// Each thread unlocks before it goes to the barrier.
#include <pthread.h>

pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
pthread_barrier_t ready;
int count;

void *work(void *arg) {
  pthread_mutex_lock(&mu);
  count++;
  pthread_mutex_unlock(&mu);
  pthread_barrier_wait(&ready);
  return NULL;
}

int main(void) {
  pthread_t worker;
  pthread_barrier_init(&ready, NULL, 2);
  pthread_create(&worker, NULL, work, NULL);
  work(NULL);
  return pthread_join(worker, NULL);
}
