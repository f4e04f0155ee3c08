// A stream that locks itself is safe from an _unlocked function under flockfile.
#include <pthread.h>
#include <stdio.h>

static FILE *journal;

static void *work(void *unused) {
  puts("working");
  fprintf(journal, "working");
  return NULL;
}

int main(void) {
  pthread_t thread;
  journal = tmpfile();
  pthread_create(&thread, NULL, work, NULL);
  flockfile(stdout);
  putc_unlocked('.', stdout);
  funlockfile(stdout);
  fputs("waiting", journal);
  pthread_join(thread, NULL);
  fclose(journal);
}
