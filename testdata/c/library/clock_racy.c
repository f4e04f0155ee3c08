// ctime converts through the same buffer as localtime.
#include <pthread.h>
#include <time.h>

static const time_t when = 0;

static void *describe(void *unused) {
  return ctime(&when); // race
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, describe, 0);
  localtime(&when); // race
  pthread_join(thread, 0);
}
