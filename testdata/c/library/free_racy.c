// The block is freed while the thread may read it.
#include <pthread.h>
#include <stdlib.h>

static void *look(void *block) {
  return (void *)*(long *)block; // race
}

int main(void) {
  pthread_t thread;
  long *block = calloc(1, sizeof *block);
  pthread_create(&thread, NULL, look, block);
  free(block); // race
}
