// A handle that was just stored is not zero, in whichever element it is.
#include <pthread.h>
#include <stdlib.h>

static pthread_t threads[200];

static void *work(void *job) {
  free(job);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++) {
    int *job = malloc(sizeof *job);
    pthread_create(&threads[i], NULL, work, job);
    if (!threads[i])
      free(job);
  }
}
