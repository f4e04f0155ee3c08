// setenv copies the string that it is given.
#include <pthread.h>
#include <stdlib.h>

static char setting[] = "MODE=a";

static void *work(void *unused) {
  char *mode = getenv("MODE");
  return (void *)(long)(mode ? *mode : setting[0]);
}

int main(void) {
  pthread_t thread;
  setenv("MODE", setting, 1);
  pthread_create(&thread, NULL, work, NULL);
  setting[5] = 'b';
}
