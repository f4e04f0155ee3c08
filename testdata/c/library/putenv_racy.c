// The string that putenv is given becomes part of the environment.
#include <pthread.h>
#include <stdlib.h>

static char setting[] = "MODE=a";

static void *work(void *unused) {
  char *mode = getenv("MODE");
  return (void *)(long)(mode ? *mode : setting[0]); // race
}

int main(void) {
  pthread_t thread;
  putenv(setting);
  pthread_create(&thread, NULL, work, NULL);
  setting[5] = 'b'; // race
}
