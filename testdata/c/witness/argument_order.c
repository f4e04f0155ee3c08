// A witness evaluates arguments from the right, as GCC does.
#include <pthread.h>
#include <stdio.h>

static int early, late;

static void *set_late(void *arg) {
  late = 1; // want likely race
  return arg;
}

static void *set_early(void *arg) {
  early = 1; // want confirmed race
  return arg;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, NULL, set_late, NULL);
  printf("%d %d\n", late, pthread_join(first, NULL));
  pthread_create(&second, NULL, set_early, NULL);
  printf("%d %d\n", pthread_join(second, NULL), early);
}
