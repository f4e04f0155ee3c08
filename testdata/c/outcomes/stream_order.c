// Printing takes the lock that flockfile does.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *report(void *unused) {
  pthread_mutex_lock(&mutex);
  puts("working");
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, report, NULL);
  flockfile(stdout);
  pthread_mutex_lock(&mutex); // want deadlock
  pthread_mutex_unlock(&mutex);
  funlockfile(stdout);
}
