// A weak function that nothing defines has a null address.
#include <pthread.h>

void trace(void);
#pragma weak trace
static int total;

static void *work(void *unused) {
  if (!trace)
    total = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
