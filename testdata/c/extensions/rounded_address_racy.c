// An address that is rounded by a division stays in its object.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static char buffer[64];

static void *work(void *unused) {
  *(char *)(((uintptr_t)buffer + 15) / 16 * 16) = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  buffer[0] = 2; // race
  pthread_join(thread, NULL);
}
