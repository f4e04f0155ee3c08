// The container is found from a member, and changed under its lock.
#include <pthread.h>
#include <stddef.h>
#include <stdlib.h>

#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

struct link {
  struct link *next;
};

struct job {
  pthread_mutex_t lock;
  int runs;
  struct link link;
};

static struct link *first;

static void *run_all(void *unused) {
  for (struct link *link = first; link; link = link->next) {
    struct job *job = container_of(link, struct job, link);
    pthread_mutex_lock(&job->lock);
    job->runs++;
    pthread_mutex_unlock(&job->lock);
  }
  return NULL;
}

int main(void) {
  pthread_t thread;
  for (int n = 0; n < 100; n++) {
    struct job *job = calloc(1, sizeof *job);
    job->link.next = first;
    first = &job->link;
  }
  pthread_create(&thread, NULL, run_all, NULL);
  run_all(NULL);
}
