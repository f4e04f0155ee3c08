// A record may be freed only after its thread is joined.
#include <pthread.h>
#include <stdlib.h>

struct job { pthread_t thread; int result; };

void *worker(void *arg) { ((struct job *)arg)->result = 1; return 0; } // race

int main(int argc, char **argv) {
  struct job **jobs = malloc(argc * sizeof *jobs);
  for (int i = 0; i < argc; i++) {
    struct job *job = malloc(sizeof *job);
    jobs[i] = job;
    pthread_create(&job->thread, 0, worker, job);
  }
  for (int i = 0; i < argc; i++) {
    if (argv[i])
      pthread_join(jobs[i]->thread, 0);
    free(jobs[i]); // race
  }
}
