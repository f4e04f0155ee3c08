// fork runs the handlers of pthread_atfork.
#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int forks;

static void prepare(void) {
  pthread_mutex_lock(&mutex);
  forks++;
  pthread_mutex_unlock(&mutex);
}

static void *start(void *unused) { return (void *)(long)fork(); }

int main(void) {
  pthread_t thread;
  pthread_atfork(prepare, NULL, NULL);
  pthread_create(&thread, NULL, start, NULL);
  start(NULL);
}
