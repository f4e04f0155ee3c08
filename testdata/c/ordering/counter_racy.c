// A worker touches the total after it has counted itself out.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER, total_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t idle = PTHREAD_COND_INITIALIZER;
static int alive, total;

static void leave(void) {
  pthread_mutex_lock(&lock);
  alive--;
  pthread_cond_signal(&idle);
  pthread_mutex_unlock(&lock);
}

static void *work(void *unused) {
  leave();
  pthread_mutex_lock(&total_lock);
  total++; // race
  pthread_mutex_unlock(&total_lock);
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t thread;
  for (int i = 0; i < argc; i++) {
    pthread_mutex_lock(&lock);
    alive++;
    pthread_mutex_unlock(&lock);
    pthread_create(&thread, NULL, work, NULL);
  }
  pthread_mutex_lock(&lock);
  while (alive)
    pthread_cond_wait(&idle, &lock);
  pthread_mutex_unlock(&lock);
  return total; // race
}
