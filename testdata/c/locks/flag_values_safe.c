// A lock that is built from a flag guards a table that is set up once.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t idle = PTHREAD_COND_INITIALIZER;
static int busy, ready, table;

static void enter(void) {
  pthread_mutex_lock(&mutex);
  while (busy)
    pthread_cond_wait(&idle, &mutex);
  busy = 1;
  pthread_mutex_unlock(&mutex);
}

static void leave(void) {
  pthread_mutex_lock(&mutex);
  busy = 0;
  pthread_cond_signal(&idle);
  pthread_mutex_unlock(&mutex);
}

static void *work(void *unused) {
  enter();
  if (!ready) {
    table = 7;
    ready = 1;
  }
  leave();
  return (void *)(long)table;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
