// An asm label and redefine_extname choose which function is called.
#include <pthread.h>

#pragma redefine_extname leave pthread_mutex_unlock
int enter(pthread_mutex_t *) __asm__("pthread_mutex_lock");
int leave(pthread_mutex_t *);

static pthread_mutex_t mutex;
static int total;

static void add(void) {
  enter(&mutex);
  total++;
  leave(&mutex);
}

static void *work(void *unused) {
  add();
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  add();
  pthread_join(thread, NULL);
}
