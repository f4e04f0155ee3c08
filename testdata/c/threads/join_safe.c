// The result is read after the join.
#include <pthread.h>

static int result;

static void *compute(void *unused) {
  result = 42;
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, compute, NULL);
  pthread_join(thread, NULL);
  int seen = result;
  return seen;
}
