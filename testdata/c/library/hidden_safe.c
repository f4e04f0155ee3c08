// These functions keep state only where they are given none.
#define _GNU_SOURCE
#include <mntent.h>
#include <pthread.h>
#include <pwd.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

static void *work(void *unused) {
  char name[L_tmpnam];
  mbstate_t state = {0};
  mbrlen("a", 1, &state);
  tmpnam(name);
  getenv("HOME");
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  work(NULL);
}
