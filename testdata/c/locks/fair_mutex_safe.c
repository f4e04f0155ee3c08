// A ticket lock that is built from a mutex and a condition.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t moved = PTHREAD_COND_INITIALIZER;
static long next, serving, total;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  long mine = next++;
  while (serving != mine)
    pthread_cond_wait(&moved, &mutex);
  pthread_mutex_unlock(&mutex);
  total++;
  pthread_mutex_lock(&mutex);
  serving++;
  pthread_cond_broadcast(&moved);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
