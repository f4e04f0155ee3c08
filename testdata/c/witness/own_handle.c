#include <assert.h>
#include <pthread.h>

// A thread may read its own handle. Another that was started earlier may not.
static pthread_t early, late;

static void *check(void *arg) {
  assert(pthread_equal(early, pthread_self()));
  return (void *)late;
}

static void *idle(void *arg) { return arg; }

int main(void) {
  pthread_create(&early, 0, check, 0); // want likely race
  pthread_create(&late, 0, idle, 0); // want confirmed race
}
