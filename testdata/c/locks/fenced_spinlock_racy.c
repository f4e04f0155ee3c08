// The fence that acquires is on only one path.
#include <pthread.h>
#include <stdatomic.h>

static atomic_flag taken;
static int total;

static void *add(void *arg) {
  while (atomic_flag_test_and_set_explicit(&taken, memory_order_relaxed))
    ;
  if (!arg) atomic_thread_fence(memory_order_acquire);
  total++; // race
  atomic_thread_fence(memory_order_release);
  atomic_flag_clear_explicit(&taken, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, &total);
  add(NULL);
}
