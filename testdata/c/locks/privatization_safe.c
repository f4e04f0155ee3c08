// The invariant is broken only while the lock is held, so the unguarded write never runs.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int balance, alarms;

static void *audit(void *unused) {
  pthread_mutex_lock(&lock);
  int seen = balance;
  balance = 5;
  balance = 0;
  pthread_mutex_unlock(&lock);
  if (seen != 0)
    alarms++;
  return NULL;
}

int main(void) {
  pthread_t thread;
  for (int i = 0; i < 3; i++)
    pthread_create(&thread, NULL, audit, NULL);
}
