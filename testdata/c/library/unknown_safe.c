// An unknown function cannot reach a static variable that it is not given.
#include <pthread.h>

void update(long *value);
static long shared;

static void *look(void *unused) {
  return (void *)shared;
}

int main(void) {
  pthread_t thread;
  long own = 0;
  pthread_create(&thread, NULL, look, NULL);
  update(&own);
}
