// A number that is negative until it is worked out is written once.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int level = -1;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (level < 0)
    level = 3;
  pthread_mutex_unlock(&mutex);
  return (void *)(long)level;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
