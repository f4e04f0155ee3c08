#include <assert.h>
#include <pthread.h>

// Neither a witness nor a proof may rest on what this returns.
int setting(int name);

static int mode;

static void *configure(void *arg) {
  if (setting(0) == 3)
    mode = 1; // want likely race
  return arg;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, configure, 0);
  assert(mode == 0); // want possible assertion
}
