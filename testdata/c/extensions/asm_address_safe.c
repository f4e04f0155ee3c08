// Computing an address or prefetching it is no access.
#include <pthread.h>

static int total;

static void *work(void *unused) {
  __asm__ volatile("prefetcht0 (%0)" : : "r"(&total));
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2;
  pthread_join(thread, NULL);
}
