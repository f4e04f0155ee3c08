// The table is read after pthread_once.
#include <pthread.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static long table;

static void build(void) {
  table = 42;
}

static void *look_up(void *unused) {
  pthread_once(&once, build);
  long seen = table;
  return (void *)seen;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, look_up, NULL);
  look_up(NULL);
}
