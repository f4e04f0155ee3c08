// A handler may set a volatile sig_atomic_t.
#include <pthread.h>
#include <signal.h>

static volatile sig_atomic_t stopping;

static void stop(int number) { stopping = 1; }

static void *work(void *unused) {
  while (!stopping)
    ;
  return NULL;
}

int main(void) {
  pthread_t thread;
  signal(SIGINT, stop);
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
