// The setting that turns locking on is off.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int threaded, total;

static void *add(void *unused) {
  if (threaded)
    pthread_mutex_lock(&lock);
  total++; // race
  if (threaded)
    pthread_mutex_unlock(&lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
