// A call is analysed for each result of the call before it.
#include <pthread.h>
#include <stdlib.h>

int x;

void *worker(void *arg) { x = 1; return 0; } // race

int decide(void) { if (rand() % 2) return 0; return 1; }

void use(int n) {
  if (n == 0)
    x = 2; // race
  if (n == 1)
    x = 3; // race
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  use(decide());
}
