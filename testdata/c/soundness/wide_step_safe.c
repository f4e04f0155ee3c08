// A counter with a wide step soon comes back to where it was.
#include <pthread.h>
#include <stdlib.h>


void *worker(void *arg) { *(char *)arg = 1; return 0; }

int main(int argc, char **argv) {
  char *bytes = malloc(1ul << 32);
  for (unsigned i = 0; rand() % 2; i += 1) {
    pthread_t t;
    pthread_create(&t, 0, worker, &bytes[i]);
  }
}
