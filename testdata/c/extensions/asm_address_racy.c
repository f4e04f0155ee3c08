// Assembly may go through a pointer that it gets in a register.
#include <pthread.h>

static int total;

static void *work(void *unused) {
  __asm__ volatile("incl (%0)" : : "r"(&total)); // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
