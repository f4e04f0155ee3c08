// The write and the read are on the same side of the barrier.
#include <pthread.h>

static pthread_barrier_t barrier;
static int data;

static void *produce(void *unused) {
  pthread_barrier_wait(&barrier);
  data = 42; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_create(&thread, NULL, produce, NULL);
  pthread_barrier_wait(&barrier);
  return data; // race
}
