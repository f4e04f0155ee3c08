#include <assert.h>
#include <pthread.h>
#include <string.h>

int __VERIFIER_nondet_int(void);

static int mode;
static char name[8];

static void *configure(void *arg) {
  if (__VERIFIER_nondet_int() - 7 == 48611 && strcmp(name, "fast") == 0)
    mode = 1; // want confirmed race
  return arg;
}

int main(void) {
  pthread_t other;
  strcpy(name, "fast");
  pthread_create(&other, 0, configure, 0);
  return mode;
}
