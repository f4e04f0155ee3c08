// A second index may leave the element that a lock guards.
#include <pthread.h>

struct row { int cells[4]; } rows[11];
extern const int input;
pthread_mutex_t locks[10];

void *worker(void *arg) {
  int i = input & 7;
  pthread_mutex_lock(&locks[i]);
  struct row *mine = &rows[i];
  mine[0].cells[input & 3] = 1;
  pthread_mutex_unlock(&locks[i]);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, worker, 0);
}
