// All the threads are given one heap block.
#include <pthread.h>
#include <stdlib.h>

static void *fill(void *block) {
  *(int *)block = 1; // race
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  int *block = malloc(sizeof *block);
  for (int i = 0; i < argc; i++) {
    pthread_create(&thread, NULL, fill, block);
  }
}
