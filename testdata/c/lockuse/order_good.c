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
  pthread_mutex_lock(&out); // before the worker starts
  pthread_mutex_lock(&in);
  pthread_mutex_unlock(&in);
  pthread_mutex_unlock(&out);

  pthread_create(&worker, NULL, forward, NULL);

  pthread_mutex_lock(&gate); // under a common lock
  pthread_mutex_lock(&out);
  pthread_mutex_lock(&in);
  pthread_mutex_unlock(&in);
  pthread_mutex_unlock(&out);
  pthread_mutex_unlock(&gate);

  pthread_mutex_lock(&out); // only a try
  if (pthread_mutex_trylock(&in) == 0)
    pthread_mutex_unlock(&in);
  pthread_mutex_unlock(&out);

  pthread_join(worker, NULL);

  pthread_mutex_lock(&out); // after the worker has ended
  pthread_mutex_lock(&in);
  pthread_mutex_unlock(&in);
  pthread_mutex_unlock(&out);
}
