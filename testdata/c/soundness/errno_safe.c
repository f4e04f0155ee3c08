// A library call may set errno.
#include <errno.h>
#include <pthread.h>
#include <unistd.h>

static int x;

static void *worker(void *arg) { x = 1; return 0; }

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  errno = 0;
  close(77);
  if (errno && 0)
    x = 2;
}
