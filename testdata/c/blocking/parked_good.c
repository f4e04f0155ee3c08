// Workers report in, and are then parked at a lock that main holds.
#include <pthread.h>

int pause_requested(void);

pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER, mu = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t reported = PTHREAD_COND_INITIALIZER;
int count;

static void park(void) {
  pthread_mutex_lock(&mu);
  count++;
  pthread_cond_signal(&reported);
  pthread_mutex_unlock(&mu);
  pthread_mutex_lock(&gate);
  pthread_mutex_unlock(&gate);
}

void *work(void *arg) {
  park();
  while (pause_requested())
    park();
  return NULL;
}

static void pause_worker(void) {
  pthread_mutex_lock(&gate);
  pthread_mutex_lock(&mu);
  while (count < 1)
    pthread_cond_wait(&reported, &mu);
  pthread_mutex_unlock(&mu);
  pthread_mutex_unlock(&gate);
}

int main(void) {
  pthread_t worker;
  pthread_create(&worker, NULL, work, NULL);
  while (pause_requested())
    pause_worker();
  return 0;
}
