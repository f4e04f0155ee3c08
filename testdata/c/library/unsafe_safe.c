// rand_r changes only its argument.
#include <pthread.h>
#include <stdlib.h>

static unsigned start = 7;

static void *roll(void *unused) {
  unsigned seed = start;
  return (void *)(long)rand_r(&seed);
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, roll, NULL);
  roll(NULL);
}
