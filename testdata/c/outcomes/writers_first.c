// A lock that prefers writers lets one come between two read locks.
#define _GNU_SOURCE
#include <pthread.h>

static pthread_rwlock_t lock;

static void *change(void *unused) {
  pthread_rwlock_wrlock(&lock);
  pthread_rwlock_unlock(&lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_rwlockattr_t attributes;
  pthread_rwlockattr_init(&attributes);
  pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
  pthread_rwlock_init(&lock, &attributes);
  pthread_create(&thread, NULL, change, NULL);
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_rdlock(&lock); // want relock
  pthread_rwlock_unlock(&lock);
  pthread_rwlock_unlock(&lock);
}
