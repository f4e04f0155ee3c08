// The semaphore lets main go on while the other thread has yet to signal and unlock.
#include <pthread.h>
#include <semaphore.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t finished = PTHREAD_COND_INITIALIZER;
static sem_t posted;
static int done;

static void *run(void *unused) {
  pthread_mutex_lock(&mutex);
  done = 1;
  sem_post(&posted);
  pthread_cond_signal(&finished); // race
  pthread_mutex_unlock(&mutex); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  sem_init(&posted, 0, 0);
  pthread_create(&thread, NULL, run, NULL);
  sem_wait(&posted);
  pthread_cond_destroy(&finished); // race
  pthread_mutex_destroy(&mutex); // race
}
