// Once main has seen the count at zero, each worker has left its critical section.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t idle = PTHREAD_COND_INITIALIZER;
static int running;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  if (--running == 0) pthread_cond_signal(&idle);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(int count, char **arguments) {
  for (int i = 0; i < count; i++) {
    pthread_t thread;
    pthread_mutex_lock(&mutex);
    running++;
    pthread_mutex_unlock(&mutex);
    pthread_create(&thread, NULL, work, NULL);
  }
  pthread_mutex_lock(&mutex);
  while (running) pthread_cond_wait(&idle, &mutex);
  pthread_mutex_unlock(&mutex);
  pthread_cond_destroy(&idle);
  pthread_mutex_destroy(&mutex);
}
