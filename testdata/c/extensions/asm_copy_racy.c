// A pointer may pass through assembly.
#include <pthread.h>

static int total;

static void *work(void *unused) {
  int *copy;
  __asm__("mov %1, %0" : "=r"(copy) : "r"(&total));
  *copy = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
