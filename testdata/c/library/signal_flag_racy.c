// Between two threads a sig_atomic_t is as any other variable.
#include <pthread.h>
#include <signal.h>

static volatile sig_atomic_t stopping;

static void stop(int number) { stopping = 1; } // race

static void *work(void *unused) {
  while (!stopping) // race
    ;
  return NULL;
}

int main(void) {
  pthread_t thread;
  signal(SIGINT, stop);
  pthread_create(&thread, NULL, work, NULL);
  stop(0);
}
