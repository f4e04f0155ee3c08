// The first thread at the barrier keeps the other from getting there.
#include <pthread.h>

pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
pthread_barrier_t ready;
int count;

void *work(void *arg) {
  pthread_mutex_lock(&mu);
  count++;
  pthread_barrier_wait(&ready); // want likely stuck
  pthread_mutex_unlock(&mu);
  return NULL;
}

int main(void) {
  pthread_t worker;
  pthread_barrier_init(&ready, NULL, 2);
  pthread_create(&worker, NULL, work, NULL);
  work(NULL);
  return pthread_join(worker, NULL);
}
