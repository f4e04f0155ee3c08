// The access comes after the last unlock of a recursive mutex.
#include <pthread.h>

static pthread_mutex_t lock;
static int total;

static void *add(void *unused) {
  pthread_mutex_lock(&lock);
  pthread_mutex_lock(&lock);
  pthread_mutex_unlock(&lock);
  pthread_mutex_unlock(&lock);
  total++; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_init(&lock, &kind);
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
