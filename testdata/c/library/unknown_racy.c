// An unknown function may write what its argument points to.
#include <pthread.h>

void update(long *value);
static long shared;

static void *look(void *unused) {
  return (void *)shared; // race
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, look, NULL);
  update(&shared); // race
}
