// An error-checking mutex refuses its holder at once, and not when the time is up.
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

int main(void) {
  pthread_mutex_lock(&mutex);
  int result = pthread_mutex_timedlock(&mutex, &(struct timespec){0});
  pthread_mutex_unlock(&mutex);
  assert(result != EDEADLK); // want unknown
}
