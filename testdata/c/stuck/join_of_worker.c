#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

void *work(void *jobs) {
  for (;;)
    sem_wait(jobs); // want confirmed stuck
}

int main(void) {
  pthread_t worker;
  sem_t *jobs = malloc(sizeof *jobs);
  sem_init(jobs, 0, 1);
  pthread_create(&worker, NULL, work, jobs);
#ifdef MENDED
  if (rand() > 0)
    return 0; // the worker ends with the process
  pthread_cancel(worker);
#endif
  return pthread_join(worker, NULL);
}
