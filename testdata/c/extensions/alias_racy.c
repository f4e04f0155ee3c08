// An alias may lead through another, and through a pragma.
#include <pthread.h>

int total;
extern int first __attribute__((alias("total")));
extern int second;
#pragma weak second = first
static int third __attribute__((weakref("second")));

static void *work(void *unused) {
  third = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
