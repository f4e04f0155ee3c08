// Threads can lock a file, or wait for one to appear.
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

static int entries, result, early;

static void *work(void *unused) {
  early++; // want confirmed race
  result = 1; // want possible race
  fclose(fopen("done", "w"));
  return NULL;
}

static void *enter(void *file) {
  flock((long)file, LOCK_EX);
  entries++; // want possible race
  flock((long)file, LOCK_UN);
  return NULL;
}

int main(void) {
  pthread_t threads[3];
  long first = open("lock", O_RDONLY), second = open("lock", O_RDONLY);
  unlink("done");
  pthread_create(&threads[0], NULL, enter, (void *)first);
  pthread_create(&threads[1], NULL, enter, (void *)second);
  pthread_create(&threads[2], NULL, work, NULL);
  int seen = early;
  while (access("done", F_OK)) {}
  return result + seen;
}
