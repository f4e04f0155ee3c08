#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;

static void *work(void *arg) {
  pthread_mutex_lock(&state);
  pthread_mutex_unlock(&state);
  return arg;
}

static void *supervise(void *arg) {
  pthread_t worker;
  pthread_create(&worker, NULL, work, NULL);
  pthread_join(worker, NULL);
  return arg;
}

int main(void) {
  pthread_t supervisor;
  pthread_create(&supervisor, NULL, supervise, NULL);
  pthread_mutex_lock(&state);
  pthread_mutex_unlock(&state);
  pthread_join(supervisor, NULL);
}
