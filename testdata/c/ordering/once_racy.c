// The table is read before pthread_once.
#include <pthread.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static long table;

static void build(void) {
  table = 42; // race
}

static void *look_up(void *unused) {
  long seen = table; // race
  pthread_once(&once, build);
  return (void *)seen;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, look_up, NULL);
  look_up(NULL);
}
