// localtime_r leaves alone the buffers that ctime uses.
#include <pthread.h>
#include <time.h>

static const time_t when = 0;

static void *describe(void *unused) {
  return ctime(&when);
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, describe, 0);
  struct tm parts;
  localtime_r(&when, &parts);
  pthread_join(thread, 0);
}
