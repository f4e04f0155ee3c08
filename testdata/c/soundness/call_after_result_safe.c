// A call is analysed for each result of the call before it.
#include <pthread.h>
#include <stdlib.h>

int x;

void *worker(void *arg) { x = 1; return 0; }

int decide(void) { if (rand() % 2) return 0; return 1; }

void use(int n) {
  if (n == 2)
    x = 2;
  if (n == 3)
    x = 3;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  use(decide());
}
