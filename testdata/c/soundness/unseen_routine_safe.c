// A join waits for a routine whose file is missing.
#include <pthread.h>

void *count(void *total);

int main(void) {
  int total = 0;
  pthread_t thread;
  pthread_create(&thread, NULL, count, &total);
  pthread_join(thread, NULL);
  return total;
}
