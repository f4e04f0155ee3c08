// The builtins and a locked instruction are all atomic.
#include <pthread.h>

static int total;

static void *add(void *unused) {
  int one = 1;
  __sync_fetch_and_add(&total, 1);
  __asm__ volatile("lock; xaddl %0, %1" : "+r"(one), "+m"(total));
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  return __atomic_load_n(&total, __ATOMIC_RELAXED);
}
