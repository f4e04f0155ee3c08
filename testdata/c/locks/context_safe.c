// A helper is given each counter with its own lock.
#include <pthread.h>

static pthread_mutex_t hits_lock = PTHREAD_MUTEX_INITIALIZER, misses_lock = PTHREAD_MUTEX_INITIALIZER;
static int hits, misses;

static void bump(int *counter, pthread_mutex_t *lock) {
  pthread_mutex_lock(lock);
  ++*counter;
  pthread_mutex_unlock(lock);
}

static void *serve(void *unused) {
  bump(&hits, &hits_lock);
  bump(&misses, &misses_lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, serve, NULL);
  bump(&hits, &hits_lock);
}
