// A ticket is given through a pointer, and zero says that none is left.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int next = 1, cells[70];

static void take(int *first) {
  pthread_mutex_lock(&mutex);
  if (next > 64)
    *first = 0;
  else {
    *first = next;
    next += 2;
  }
  pthread_mutex_unlock(&mutex);
}

static void *work(void *unused) {
  int first;
  take(&first);
  if (first != 0)
    cells[first] = 1;
  return NULL;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
