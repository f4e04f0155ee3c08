// A recursive call may change a thread-local variable.
#include <pthread.h>

int x;
__thread int depth, other;

void *worker(void *arg) { x = 1; return 0; } // race

void descend(int n) { if (n > 0) descend(n - 1); else depth = 1; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  descend(3);
  if (depth)
    x = 2; // race
}
