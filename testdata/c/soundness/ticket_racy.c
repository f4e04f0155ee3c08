// An index from a counter is a thread's own only if the counter always rises.
#include <pthread.h>

int next, results[1000];
pthread_mutex_t m;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int mine = next;
  if (arg)
    next++;
  pthread_mutex_unlock(&m);
  results[mine] = 1; // race
  return 0;
}

int main(int argc, char **argv) {
  for (int i = 0; i < argc; i++) {
    pthread_t t;
    pthread_create(&t, 0, worker, argv[i]);
  }
}
