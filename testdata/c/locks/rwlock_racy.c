// A read lock does not guard a write.
#include <pthread.h>

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static int setting;

static void *change(void *unused) {
  pthread_rwlock_rdlock(&lock);
  setting = 1; // race
  pthread_rwlock_unlock(&lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, change, NULL);
  pthread_rwlock_rdlock(&lock);
  int seen = setting; // race
  pthread_rwlock_unlock(&lock);
  return seen;
}
