// One of the named entry points takes no lock.
// flags: -entry=add,peek
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

void reset(void) { total = 0; }

void add(void) {
  pthread_mutex_lock(&lock);
  total++; // race
  pthread_mutex_unlock(&lock);
}

int peek(void) {
  int seen = total; // race
  return seen;
}
