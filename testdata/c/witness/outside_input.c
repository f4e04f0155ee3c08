// Input from outside may come at any time, and standard input is not the program's own pipe.
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

static int ends[2], total;

static void *count(void *unused) {
  puts("counting");
  total = 7; // want confirmed race
  return NULL;
}

int main(void) {
  pthread_t thread;
  char byte;
  pipe(ends);
  pthread_create(&thread, NULL, count, NULL);
  return read(0, &byte, 1) == 1 ? total : 0;
}
