#include <pthread.h>
#include <stddef.h>

struct stack { pthread_mutex_t lock; pthread_cond_t filled; int depth; };

// Returns 0 with the lock held, or else -1.
static int lock_if_filled(struct stack *s) {
  pthread_mutex_lock(&s->lock);
  if (s->depth > 0)
    return 0;
  pthread_mutex_unlock(&s->lock);
  return -1;
}

int pop(struct stack *s) {
  if (lock_if_filled(s) != 0)
    return -1;
  s->depth--;
  pthread_mutex_unlock(&s->lock);
  return 0;
}

void lock_when_filled(struct stack *s) {
  pthread_mutex_lock(&s->lock);
  while (s->depth == 0)
    pthread_cond_wait(&s->filled, &s->lock);
}

void unlock(struct stack *s) { pthread_mutex_unlock(&s->lock); }
