// Zeroing one byte of a number does not make it zero.
#include <pthread.h>

int x, n = -1;

void *worker(void *arg) { x = 1; return 0; } // race

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  ((char *)&n)[1] = 0;
  if (n < -1)
    x = 2; // race
}
