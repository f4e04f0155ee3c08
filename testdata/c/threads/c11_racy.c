// One C11 thread leaves out the mutex.
#include <threads.h>

static mtx_t lock;
static int total;

static int add(void *unused) {
  mtx_lock(&lock);
  total++; // race
  mtx_unlock(&lock);
  return 0;
}

int main(void) {
  thrd_t thread;
  mtx_init(&lock, mtx_plain);
  thrd_create(&thread, add, NULL);
  total++; // race
  thrd_join(thread, NULL);
  return total;
}
