// The increment is outside the atomic section.
#include <pthread.h>

void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
static int total;

static void *add(void *unused) {
  __VERIFIER_atomic_begin();
  __VERIFIER_atomic_end();
  total++; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
