// The number that is stored still counts as unset.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int level = -1;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (level < 4)
    level = 3; // race
  pthread_mutex_unlock(&mutex);
  return (void *)(long)level; // race
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
