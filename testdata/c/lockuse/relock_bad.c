#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t logging;

static void flush(void) {
  pthread_mutex_lock(&logging);
  pthread_mutex_unlock(&logging);
}

static void rotate(void) { flush(); }

int main(void) {
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutex_init(&logging, &kind);
  pthread_mutex_lock(&logging);
  rotate(); // want likely relock
  pthread_mutex_unlock(&logging);
}
