// Two threads count requests. One counter is guarded by the mutex, and the other is not.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int served;
static int failed;

static void *serve(void *unused) {
  for (int request = 0; request < 1000; request++) {
    pthread_mutex_lock(&lock);
    served++;
    pthread_mutex_unlock(&lock);
    if (request % 100 == 0)
      failed++;
  }
  return NULL;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, NULL, serve, NULL);
  pthread_create(&second, NULL, serve, NULL);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  printf("%d served, %d failed\n", served, failed);
  return 0;
}
