// The result is read before the join.
#include <pthread.h>

static int result;

static void *compute(void *unused) {
  result = 42; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, compute, NULL);
  int seen = result; // race
  pthread_join(thread, NULL);
  return seen;
}
