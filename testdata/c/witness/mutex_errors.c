// An error-checking mutex answers a misuse with an error, so the code that handles it runs.
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static int relocks, strays, failures;

static void *misuse(void *unused) {
  if (pthread_mutex_lock(&mutex)) failures++;
  int again = pthread_mutex_lock(&mutex); // want likely relock
  if (pthread_mutex_unlock(&mutex)) failures++;
  if (again == EDEADLK) relocks++; // want confirmed race
  if (pthread_mutex_unlock(&mutex) == EPERM)
    strays++; // want confirmed race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, misuse, NULL);
  misuse(NULL);
  return failures;
}
