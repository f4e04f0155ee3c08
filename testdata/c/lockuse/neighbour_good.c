#include <pthread.h>
#include <stdlib.h>

pthread_mutex_t locks[4];

void *pass(void *unused) {
  int from = rand() % 4;
  pthread_mutex_lock(&locks[from]);
  pthread_mutex_unlock(&locks[from]);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, pass, NULL);
  return pthread_join(thread, NULL);
}
