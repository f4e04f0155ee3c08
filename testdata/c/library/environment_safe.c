// Much of the library reads the environment and the locale.
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

static char setting[] = "MODE=a";

static void *work(void *unused) {
  time_t now = 0;
  struct tm parts;
  localtime_r(&now, &parts);
  strtod("1.5", NULL);
  setlocale(LC_ALL, NULL);
  return NULL;
}

int main(void) {
  pthread_t thread;
  setenv("TZ", "UTC", 1);
  setlocale(LC_ALL, "");
  pthread_create(&thread, NULL, work, NULL);
  work(NULL);
}
