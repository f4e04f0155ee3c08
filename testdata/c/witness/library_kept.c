// The library keeps these pointers, and follows them in later calls.
#include <pthread.h>
#include <stdio.h>
#include <syslog.h>

static char buffer[BUFSIZ], text[16], name[8] = "server";
static FILE *stream;

static void *print(void *unused) {
  syslog(LOG_INFO, "started");
  puts("started");
  fputs("started", stream);
  return NULL;
}

int main(void) {
  pthread_t thread;
  setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
  stream = fmemopen(text, sizeof text, "w");
  openlog(name, 0, LOG_USER);
  pthread_create(&thread, NULL, print, NULL);
  name[0] = 'S'; // want likely race
  buffer[0] = 0; // want possible race
  return text[0]; // want possible race
}
