#include <assert.h>
#include <pthread.h>

static int total;

static void *add(void *arg) {
  total++; // want confirmed race
  return arg;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, add, 0);
  pthread_create(&second, 0, add, 0);
  pthread_join(first, 0);
  pthread_join(second, 0);
  assert(total == 1 || total == 2);
  assert(total == 2); // want confirmed assertion
}
