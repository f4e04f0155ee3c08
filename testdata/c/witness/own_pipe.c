// A read of the program's own pipe waits for the write, so no witness passes it early.
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

static int ends[2], total;

static void *count(void *unused) {
  total = 7; // want possible race
  return (void *)write(ends[1], "", 1);
}

int main(void) {
  pthread_t thread;
  char byte;
  pipe(ends);
  pthread_create(&thread, NULL, count, NULL);
  read(ends[0], &byte, 1);
  assert(total == 7); // want possible assertion
}
