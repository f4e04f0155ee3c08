// The mutex behind the pointer is replaced, so the threads hold different ones.
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t *lock;
static int total;

static void *add(void *held) {
  pthread_mutex_t *mine = held;
  pthread_mutex_lock(mine);
  total++; // race
  pthread_mutex_unlock(mine);
  return NULL;
}

static void make_lock(void) {
  lock = malloc(sizeof *lock);
  pthread_mutex_init(lock, NULL);
}

int main(void) {
  pthread_t thread;
  make_lock();
  pthread_create(&thread, NULL, add, lock);
  make_lock();
  add(lock);
}
