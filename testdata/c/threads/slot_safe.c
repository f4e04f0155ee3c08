// Each thread is given a slot of its own.
#include <pthread.h>
#include <stdlib.h>

static void *fill(void *slot) {
  *(int *)slot = 1;
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  int *slots = malloc(argc * sizeof *slots);
  for (int i = 0; i < argc; i++)
    pthread_create(&thread, NULL, fill, &slots[i]);
}
