// A flag that is tested and set under a mutex is a lock.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int busy, total;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (busy) {
    pthread_mutex_unlock(&mutex);
    return NULL;
  }
  
  busy = 1;
  pthread_mutex_unlock(&mutex);
  total++;
  pthread_mutex_lock(&mutex);
  busy = 0;
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
