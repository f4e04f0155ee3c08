// A weak function that is defined has an address.
#include <pthread.h>

__attribute__((weak)) void trace(void) {}
static int total;

static void *work(void *unused) {
  if (!trace)
    total = 1;
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2;
  pthread_join(thread, NULL);
}
