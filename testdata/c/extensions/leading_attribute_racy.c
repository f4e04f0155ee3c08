// An attribute may stand before a struct that the declaration defines.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static int total;

static void leave(void *guard) {
  total = 1; // race
}

static void *work(void *unused) {
  __attribute__((cleanup(leave))) struct { int held; } guard;
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
