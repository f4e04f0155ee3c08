// A long double is more precise than a double.
#include <pthread.h>

static int total;

static void *work(void *unused) {
  if (1.0L + 1e-18L > 1.0L)
    total = 1; // race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  total = 2; // race
  pthread_join(thread, NULL);
}
