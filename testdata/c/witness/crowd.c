#include <assert.h>
#include <pthread.h>

enum { workers = 3000 };

static pthread_mutex_t lock;
static int busy;

static void change(int amount) {
  pthread_mutex_lock(&lock);
  busy += amount;
  pthread_mutex_unlock(&lock);
}

static void *work(void *arg) {
  change(1);
  change(-1);
  return arg;
}

int main(void) {
  pthread_t thread;
  for (int i = 0; i < workers; i++)
    pthread_create(&thread, 0, work, 0);
  pthread_mutex_lock(&lock);
  assert(busy != 2); // want confirmed assertion
}
