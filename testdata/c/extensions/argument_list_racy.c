// On x86-64, a function that is given a va_list advances that of its caller.
#include <pthread.h>
#include <stdarg.h>

static int first, second;

static void clear_next(va_list list) { *va_arg(list, int *) = 0; } // race

static void clear_two(int count, ...) {
  va_list list;
  va_start(list, count);
  clear_next(list);
  clear_next(list);
  va_end(list);
}

static void *work(void *arg) { return second ? arg : NULL; } // race

int main(void) {
  pthread_t worker;
  pthread_create(&worker, NULL, work, NULL);
  clear_two(2, &first, &second);
}
