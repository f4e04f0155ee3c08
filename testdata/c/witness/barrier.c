#include <assert.h>
#include <pthread.h>
#include <signal.h>

static pthread_barrier_t barrier;
static pthread_key_t key;
static _Atomic pthread_t leader;
static int released;

static void ignore(int number) {}

static void release(void *value) { released++; } // want confirmed race

static void *work(void *arg) {
  if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
    leader = pthread_self();
  pthread_barrier_wait(&barrier);
  if (!pthread_equal(leader, pthread_self()) || arg)
    pthread_setspecific(key, &key);
  return arg;
}

int main(void) {
  pthread_t first, second;
  signal(SIGINT, ignore);
  pthread_barrier_init(&barrier, 0, 2);
  pthread_key_create(&key, release);
  pthread_create(&first, 0, work, &first);
  pthread_create(&second, 0, work, 0);
  pthread_join(first, 0);
  pthread_join(second, 0);
}
