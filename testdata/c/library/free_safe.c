// The block is freed after the join.
#include <pthread.h>
#include <stdlib.h>

static void *look(void *block) {
  return (void *)*(long *)block;
}

int main(void) {
  pthread_t thread;
  long *block = calloc(1, sizeof *block);
  pthread_create(&thread, NULL, look, block);
  pthread_join(thread, NULL);
  free(block);
}
