#include <pthread.h>
#include <stddef.h>

struct stack { pthread_mutex_t lock; int depth; };

int pop(struct stack *s) {
  pthread_mutex_lock(&s->lock);
  if (s->depth == 0)
    return -1; // want likely leak
  s->depth--;
  pthread_mutex_unlock(&s->lock);
  return 0;
}
