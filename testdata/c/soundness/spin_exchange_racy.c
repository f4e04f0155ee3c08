// A spin lock guards nothing after its release.
#include <pthread.h>
#include <stdatomic.h>

atomic_int taken;
int x;

void acquire(void) { while (atomic_exchange_explicit(&taken, 1, memory_order_acquire)) {} }

void release(void) { atomic_store_explicit(&taken, 0, memory_order_release); }

void *worker(void *arg) {
  acquire();
  release();
  x++; // race
  return 0;
}

int main(int argc, char **argv) {
  for (int i = 0; i < argc; i++) {
    pthread_t t;
    pthread_create(&t, 0, worker, 0);
  }
}
