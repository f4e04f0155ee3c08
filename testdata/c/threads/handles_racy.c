// The loop that joins leaves out the first thread.
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void *add(void *unused) {
  pthread_mutex_lock(&lock);
  total++; // race
  pthread_mutex_unlock(&lock);
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t *threads = malloc(argc * sizeof *threads);
  for (int i = 0; i < argc; i++)
    pthread_create(&threads[i], NULL, add, NULL);
  for (int i = 1; i < argc; i++)
    pthread_join(threads[i], NULL);
  return total; // race
}
