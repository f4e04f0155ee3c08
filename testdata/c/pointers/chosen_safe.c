// A helper changes a pool that its caller chose, and locked.
#include <pthread.h>

int __VERIFIER_nondet_int(void);

static struct pool {
  pthread_mutex_t lock;
  int level;
} input, output;

static void stir(struct pool *pool) {
  pool->level++;
}

static void *feed(void *unused) {
  struct pool *pool = __VERIFIER_nondet_int() ? &input : &output;
  if (pthread_mutex_trylock(&pool->lock) != 0)
    return NULL;
  stir(pool);
  pthread_mutex_unlock(&pool->lock);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, feed, NULL);
  feed(NULL);
}
