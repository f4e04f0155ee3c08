// A spin lock of relaxed operations, with a fence inside each end.
#include <pthread.h>
#include <stdatomic.h>

static atomic_flag taken;
static int total;

static void *add(void *arg) {
  while (atomic_flag_test_and_set_explicit(&taken, memory_order_relaxed))
    ;
  atomic_thread_fence(memory_order_acquire);
  total++;
  atomic_thread_fence(memory_order_release);
  atomic_flag_clear_explicit(&taken, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, &total);
  add(NULL);
}
