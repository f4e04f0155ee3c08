// A second index may leave the slot that a thread was given.
#include <pthread.h>

struct row { int cells[4]; } rows[1000];
extern const int input;

void *worker(void *arg) {
  struct row *mine = arg;
  mine[input & 1].cells[input & 3] = 1; // race
  return 0;
}

int main(int argc, char **argv) {
  for (int i = 0; i < argc; i++) {
    pthread_t t;
    pthread_create(&t, 0, worker, &rows[i]);
  }
}
