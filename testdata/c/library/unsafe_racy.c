// rand changes hidden state.
#include <pthread.h>
#include <stdlib.h>

static unsigned start = 7;

static void *roll(void *unused) {
  return (void *)(long)(start + rand()); // race
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, roll, NULL);
  roll(NULL);
}
