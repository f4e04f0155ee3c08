// One more worker is started than is waited for.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int alive, total;

static void count(int by) {
  pthread_mutex_lock(&mutex);
  alive += by;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&mutex);
}

static void *work(void *unused) {
  count(1);
  pthread_mutex_lock(&mutex);
  total++; // race
  pthread_mutex_unlock(&mutex);
  count(-1);
  return NULL;
}

int main(int workers, char **unused) {
  for (int i = 0; i <= workers; i++) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
  }
  pthread_mutex_lock(&mutex);
  while (alive != workers)
    pthread_cond_wait(&changed, &mutex);
  while (alive != 0)
    pthread_cond_wait(&changed, &mutex);
  pthread_mutex_unlock(&mutex);
  return total; // race
}
