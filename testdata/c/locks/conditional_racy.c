// The lock and the access depend on different conditions.
#include <pthread.h>

int __VERIFIER_nondet_int(void);
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void *add(void *unused) {
  int wanted = __VERIFIER_nondet_int();
  if (wanted)
    pthread_mutex_lock(&lock);
  if (__VERIFIER_nondet_int())
    total++; // race
  if (wanted)
    pthread_mutex_unlock(&lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add, NULL);
  add(NULL);
}
