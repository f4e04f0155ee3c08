// Constructors run as they are defined, not as they are declared.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static int total, last;

static void second(void);
__attribute__((constructor)) static void first(void) { last = 1; }
__attribute__((constructor)) static void second(void) { last = 2; }

static void *work(void *unused) {
  if (last == 2)
    total = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
