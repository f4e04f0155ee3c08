// GCC evaluates arguments from the right, and so reads before it joins.
#include <pthread.h>
#include <stdio.h>

static int result;

static void *work(void *arg) {
  result = 1; // race
  return arg;
}

int main(void) {
  pthread_t worker;
  pthread_create(&worker, NULL, work, NULL);
  printf("%d %d\n", pthread_join(worker, NULL), result); // race
}
