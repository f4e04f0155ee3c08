// Either call may come first, and the target may be found before its value.
#include <pthread.h>

static int result, next, slots[2];

static void *work(void *arg) {
  result = 1; // race
  return arg;
}

static void *advance(void *arg) {
  next = 1; // race
  return arg;
}

static int collect(void) { return result; } // race

int main(void) {
  pthread_t first, second;
  pthread_create(&first, NULL, work, NULL);
  pthread_create(&second, NULL, advance, NULL);
  slots[next] = pthread_join(second, NULL); // race
  return pthread_join(first, NULL) + ({ int sum = 0; for (int i = 0; i < 2; i++) sum += collect(); sum; });
}
