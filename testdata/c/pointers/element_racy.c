// An element is changed under the lock of its neighbour.
#include <pthread.h>

unsigned __VERIFIER_nondet_uint(void);

static struct {
  pthread_mutex_t lock;
  int uses;
} slots[64];

static void *use(void *unused) {
  unsigned i = __VERIFIER_nondet_uint() % 63;
  pthread_mutex_lock(&slots[i].lock);
  slots[i].uses++; // race
  slots[i + 1].uses++; // race
  pthread_mutex_unlock(&slots[i].lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, use, NULL);
  use(NULL);
}
