// The flag is cleared, so the table is filled again.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int ready, table;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (!ready) {
    table = 42; // race
    ready = 1;
  }
  ready = 0;
  pthread_mutex_unlock(&mutex);
  return (void *)(long)table; // race
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
