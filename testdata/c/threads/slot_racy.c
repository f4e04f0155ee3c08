// Two threads are given each slot.
#include <pthread.h>
#include <stdlib.h>

static void *fill(void *slot) {
  *(int *)slot = 1; // race
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  int *slots = malloc(argc * sizeof *slots);
  for (int i = 0; i < argc; i++)
    pthread_create(&thread, NULL, fill, &slots[i / 2]);
}
