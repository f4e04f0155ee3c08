// The access is made where the attempt failed.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void *add(void *unused) {
  if (pthread_mutex_trylock(&lock) == 0) {
    total++; // race
    pthread_mutex_unlock(&lock);
  } else {
    total--; // race
  }
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
