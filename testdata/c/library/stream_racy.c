// A stream that locks itself is not safe from an _unlocked function, nor from fclose.
#include <pthread.h>
#include <stdio.h>

static FILE *journal;

static void *work(void *unused) {
  puts("working"); // race
  fprintf(journal, "working"); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  journal = tmpfile();
  pthread_create(&thread, NULL, work, NULL);
  putc_unlocked('.', stdout); // race
  fclose(journal); // race
}
