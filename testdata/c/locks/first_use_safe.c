// The first thread fills the table under the mutex, and all read it afterwards.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int ready, table;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (!ready) {
    table = 42;
    ready = 1;
  }
  pthread_mutex_unlock(&mutex);
  return (void *)(long)table;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
