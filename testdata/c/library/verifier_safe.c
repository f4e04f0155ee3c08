// An atomic section guards the increment.
#include <pthread.h>

void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
static int total;

static void *add(void *unused) {
  __VERIFIER_atomic_begin();
  total++;
  __VERIFIER_atomic_end();
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
