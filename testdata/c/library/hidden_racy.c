// These functions keep state, which each call changes.
#define _GNU_SOURCE
#include <mntent.h>
#include <pthread.h>
#include <pwd.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

static void *work(void *unused) {
  hcreate(10); // race
  mblen("a", 1); // race
  mbrlen("a", 1, NULL); // race
  tmpnam(NULL); // race
  getmntent(tmpfile()); // race
  getpwent(); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  setpwent(); // race
  work(NULL);
}
