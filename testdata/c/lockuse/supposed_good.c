// Nothing shows that a missing file calls the function that nobody here uses, let alone beside main's own locking.
#include <pthread.h>

void run_plugins(void);

pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
int count;

void count_backwards(void) {
  pthread_mutex_lock(&second);
  pthread_mutex_lock(&first);
  count--;
  pthread_mutex_unlock(&first);
  pthread_mutex_unlock(&second);
}

int main(void) {
  run_plugins();
  pthread_mutex_lock(&first);
  pthread_mutex_lock(&second); // want possible deadlock
  count++;
  pthread_mutex_unlock(&second);
  pthread_mutex_unlock(&first);
}
