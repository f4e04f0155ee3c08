// The access comes after the spinlock is released.
#include <pthread.h>

static pthread_spinlock_t lock;
static int total;

static void *add(void *unused) {
  pthread_spin_lock(&lock);
  pthread_spin_unlock(&lock);
  total++; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
