// A ring of workers passes one piece of work around, as PostgreSQL's processes did in 2011.
// Each sleeps on a latch, and expects to find work once that is set.
#include <assert.h>
#include <pthread.h>

#define WORKERS 2
#define ROUNDS 2

volatile _Bool latch[WORKERS];
volatile _Bool work[WORKERS];

void *worker(void *arg) {
  long me = (long)arg, next = (me + 1) % WORKERS;
  for (int round = 0; round < ROUNDS; round++) {
    while (!latch[me])
      ;
    latch[me] = 0;
    _Bool had_work = work[me];
    work[me] = 0;
    work[next] = 1;
    latch[next] = 1;
    assert(had_work);
  }
  return 0;
}

int main(void) {
  pthread_t workers[WORKERS];
  work[0] = latch[0] = 1;
  for (long i = 0; i < WORKERS; i++)
    pthread_create(&workers[i], 0, worker, (void *)i);
  for (long i = 0; i < WORKERS; i++)
    pthread_join(workers[i], 0);
}
