// The thread that a primitive releases may free it at once, though the other has not yet returned from its call.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

struct job {
  pthread_mutex_t mutex;
  pthread_cond_t finished;
  int done;
};

static pthread_barrier_t barrier;
static sem_t started;

static void *run(void *argument) {
  struct job *job = argument;
  sem_post(&started);
  pthread_barrier_wait(&barrier);
  pthread_mutex_lock(&job->mutex);
  job->done = 1;
  pthread_cond_signal(&job->finished);
  pthread_mutex_unlock(&job->mutex);
  return NULL;
}

int main(void) {
  pthread_t thread;
  struct job *job = calloc(1, sizeof *job);
  sem_init(&started, 0, 0);
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_create(&thread, NULL, run, job);
  sem_wait(&started);
  sem_destroy(&started);
  pthread_barrier_wait(&barrier);
  pthread_barrier_destroy(&barrier);
  pthread_mutex_lock(&job->mutex);
  while (!job->done) pthread_cond_wait(&job->finished, &job->mutex);
  pthread_mutex_unlock(&job->mutex);
  pthread_cond_destroy(&job->finished);
  pthread_mutex_destroy(&job->mutex);
  free(job);
}
