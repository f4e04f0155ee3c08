// A robust mutex does not stay locked when its owner dies.
#include <pthread.h>

int main(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_STALLED);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST); // want incomplete
}
