// An error-checking mutex does not block its holder.
#include <pthread.h>

int x;
pthread_mutex_t m;

void *worker(void *arg) { x = 1; return 0; } // race

int main(void) {
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutex_init(&m, &kind);
  pthread_t t;
  pthread_mutex_lock(&m);
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_lock(&m);
  x = 2; // race
}
