// The wait lets go of the inner lock only.
#include <pthread.h>

pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER, inner = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t loaded = PTHREAD_COND_INITIALIZER;
int ready;

void *load(void *arg) {
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  ready = 1;
  pthread_cond_signal(&loaded);
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&outer);
  return NULL;
}

int main(void) {
  pthread_t loader;
  pthread_create(&loader, NULL, load, NULL);
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  while (!ready)
    pthread_cond_wait(&loaded, &inner); // want likely stuck
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&outer);
  return pthread_join(loader, NULL);
}
