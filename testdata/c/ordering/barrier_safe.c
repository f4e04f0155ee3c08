// A barrier lies between the write and the read.
#include <pthread.h>

static pthread_barrier_t barrier;
static int data;

static void *produce(void *unused) {
  data = 42;
  pthread_barrier_wait(&barrier);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_create(&thread, NULL, produce, NULL);
  pthread_barrier_wait(&barrier);
  return data;
}
