// A thread that finds none left uses the number all the same.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int next = 1, cells[70];

static int take(void) {
  pthread_mutex_lock(&mutex);
  int first = next;
  if (first < 64)
    next += 2;
    
  pthread_mutex_unlock(&mutex);
  return first;
}

static void *work(void *unused) {
  int first = take();
  if (first != 0)
    cells[first] = cells[first + 1] = 1; // race
  return NULL;
}

int main(void) {
  for (pthread_t thread;;)
    pthread_create(&thread, NULL, work, NULL);
}
