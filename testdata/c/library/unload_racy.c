// A library's destructor runs after its clients' calls, but beside its own thread.
#include <pthread.h>

static pthread_t thread;
static int ticks, limit;

static void *tick(void *unused) {
  ticks++; // race
  return NULL;
}

__attribute__((constructor)) static void load(void) { pthread_create(&thread, NULL, tick, NULL); }

__attribute__((destructor)) static void unload(void) {
  limit = 0;
  ticks = 0; // race
}

int get_limit(void) { return limit; }
