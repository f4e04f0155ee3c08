#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t in = PTHREAD_MUTEX_INITIALIZER, out = PTHREAD_MUTEX_INITIALIZER;

static void *forward(void *arg) {
  pthread_mutex_lock(&gate);
  pthread_mutex_lock(&in);
  pthread_mutex_lock(&out);
  pthread_mutex_unlock(&out);
  pthread_mutex_unlock(&in);
  pthread_mutex_unlock(&gate);
  return arg;
}

int main(void) {
  pthread_t worker;
  pthread_create(&worker, NULL, forward, NULL);
  pthread_mutex_lock(&out);
  pthread_mutex_lock(&in); // want likely deadlock
  pthread_mutex_unlock(&in);
  pthread_mutex_unlock(&out);
  pthread_join(worker, NULL);
}
