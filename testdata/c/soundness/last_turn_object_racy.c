// Threads of a later loop all share the object of an earlier loop's last turn.
#include <pthread.h>
#include <stdlib.h>


void *worker(void *arg) { *(int *)arg = 1; return 0; } // race

int main(int argc, char **argv) {
  int *p;
  do p = malloc(sizeof *p); while (rand() % 2);
  for (int i = 0; i < argc; i++) {
    pthread_t t;
    pthread_create(&t, 0, worker, p);
  }
}
