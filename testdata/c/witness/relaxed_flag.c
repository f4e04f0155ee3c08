#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

// No schedule puts the two accesses side by side, but nothing orders them.
static atomic_int loose, firm;
static int exposed, guarded;

static void *publish(void *arg) {
  guarded = 1;
  atomic_store_explicit(&firm, 1, memory_order_release);
  exposed = 1; // want confirmed race
  atomic_store_explicit(&loose, 1, memory_order_relaxed);
  return arg;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  if (atomic_load_explicit(&firm, memory_order_acquire))
    return guarded;
  return atomic_load_explicit(&loose, memory_order_relaxed) ? exposed : 0;
}
