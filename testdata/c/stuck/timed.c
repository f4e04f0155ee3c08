#include <pthread.h>

pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;

int main(void) {
  pthread_mutex_lock(&mu);
#ifdef MENDED
  pthread_cond_timedwait(&never, &mu, &(struct timespec){0});
#else
  pthread_cond_wait(&never, &mu); // want confirmed stuck
#endif
  return pthread_mutex_unlock(&mu);
}
