// Operands that may come in either order keep one lock one, and one thread one.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

struct counter { pthread_mutex_t lock; int value; };
static struct { struct counter *counter; int step; } settings, *current = &settings;

static struct counter *make(void) {
  struct counter *made = calloc(1, sizeof *made);
  pthread_mutex_init(&made->lock, NULL);
  return made;
}

static int add(struct counter *to, int step) {
  pthread_mutex_lock(&to->lock);
  int sum = to->value += step;
  pthread_mutex_unlock(&to->lock);
  return sum;
}

static void *work(void *arg) {
  printf("%d %d\n", add(current->counter, 1), add(current->counter, 2) + current->step);
  return arg;
}

int main(void) {
  pthread_t first, second;
  current->counter = make();
  current->step = 2;
  int failed = pthread_create(&first, NULL, work, NULL) | pthread_create(&second, NULL, work, NULL);
  failed |= pthread_join(first, NULL) | pthread_join(second, NULL);
  return failed + current->counter->value;
}
