// An asm label makes two names one variable.
#include <pthread.h>

int total;
extern int sum __asm__("total");

static void *work(void *unused) {
  sum = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
