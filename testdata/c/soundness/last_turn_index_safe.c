// Threads of a later loop all share the slot of an earlier loop's last index.
#include <pthread.h>
#include <stdlib.h>

int slots[1000];

void *worker(void *arg) { *(int *)arg = 1; return 0; }

int main(int argc, char **argv) {
  int i = 0;
  while (rand() % 2) i++;
  for (int j = 0; j < argc; j++) {
    pthread_t t;
    pthread_create(&t, 0, worker, &slots[j]);
  }
}
