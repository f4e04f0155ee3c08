// Each thread waits for its own number.
#include <pthread.h>
#include <stdatomic.h>

static atomic_uint next, serving;
static int total;

static void *work(void *unused) {
  for (int i = 0; i < 1000; i++) {
    unsigned mine = atomic_fetch_add_explicit(&next, 1, memory_order_relaxed);
    while (atomic_load_explicit(&serving, memory_order_acquire) != mine)
      ;
    total++;
    atomic_store_explicit(&serving, mine + 1, memory_order_release);
  }
  return NULL;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
