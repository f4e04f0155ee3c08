// A thread that joins itself gets an error, and goes on.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_t worker;
static int stopped;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  pthread_join(worker, NULL);
  stopped = 1; // race
  return NULL;
}

int main(void) {
  pthread_mutex_lock(&mutex);
  pthread_create(&worker, NULL, work, NULL);
  pthread_mutex_unlock(&mutex);
  return stopped; // race
}
