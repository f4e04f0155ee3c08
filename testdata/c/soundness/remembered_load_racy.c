// A recursive callee may change a private object that a load was remembered from.
#include <pthread.h>
#include <stdlib.h>

int x;

void *worker(void *arg) { x = 1; return 0; } // race

void set(int *p, int n) { if (n > 0) set(p, n - 1); else *p = 0; }

void descend(int n) {
  if (n > 0) { descend(n - 1); return; }
  int a = rand() % 2, b = rand() % 2;
  int *p = rand() % 2 ? &a : &b;
  if (*p == 1) {
    set(p, 2);
    if (*p == 0)
      x = 2; // race
  }
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  descend(3);
}
