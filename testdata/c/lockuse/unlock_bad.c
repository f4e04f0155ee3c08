#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;

static void *release(void *arg) {
  pthread_mutex_unlock(&other); // want likely unlock
  return arg;
}

int main(int argc, char **argv) {
  pthread_t helper;
  pthread_mutex_lock(&other);
  pthread_create(&helper, NULL, release, argv);
  pthread_mutex_lock(&state);
  if (argc > 1)
    pthread_mutex_unlock(&state);
  pthread_mutex_unlock(&state); // want likely unlock
}
