// One index picks both the lock and the data.
#include <pthread.h>

unsigned __VERIFIER_nondet_uint(void);
static pthread_mutex_t locks[64];
static int uses[64];

static void *use(void *unused) {
  unsigned i = __VERIFIER_nondet_uint() % 64;
  pthread_mutex_t *lock = &locks[i];
  pthread_mutex_lock(lock);
  uses[i]++;
  pthread_mutex_unlock(lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, use, NULL);
  use(NULL);
}
