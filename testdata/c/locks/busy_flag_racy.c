// The mutex is let go between the test and the store.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int busy, total;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (busy) {
    pthread_mutex_unlock(&mutex);
    return NULL;
  }
  pthread_mutex_unlock(&mutex);
  pthread_mutex_lock(&mutex);
  busy = 1;
  pthread_mutex_unlock(&mutex);
  total++; // race
  pthread_mutex_lock(&mutex);
  busy = 0;
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
