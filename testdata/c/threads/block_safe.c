// Each thread is given a heap block of its own.
#include <pthread.h>
#include <stdlib.h>

static void *fill(void *block) {
  *(int *)block = 1;
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  for (int i = 0; i < argc; i++) {
    int *block = malloc(sizeof *block);
    pthread_create(&thread, NULL, fill, block);
  }
}
