#include <pthread.h>

pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t loaded = PTHREAD_COND_INITIALIZER;
int ready;

void *load(void *arg) {
  pthread_mutex_lock(&mu);
  ready = 1;
  pthread_cond_signal(&loaded);
  pthread_mutex_unlock(&mu);
  return arg;
}

int main(void) {
  pthread_t loader;
  pthread_create(&loader, NULL, load, NULL);
  pthread_mutex_lock(&mu);
#ifdef MENDED
  while (!ready)
#endif
    pthread_cond_wait(&loaded, &mu); // want confirmed stuck
  pthread_mutex_unlock(&mu);
  return pthread_join(loader, NULL);
}
