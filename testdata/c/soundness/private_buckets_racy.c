// Two buckets may be given one node before any thread sees them.
#include <pthread.h>
#include <stdlib.h>

struct node { int n; };
pthread_mutex_t locks[2];

void *worker(void *arg) {
  struct node **buckets = arg;
  pthread_mutex_lock(&locks[0]);
  buckets[0]->n++; // race
  pthread_mutex_unlock(&locks[0]);
  return 0;
}

int main(void) {
  struct node *buckets[2];
  struct node *first = calloc(1, sizeof *first);
  buckets[0] = first;
  buckets[1] = first;
  pthread_t t;
  pthread_create(&t, 0, worker, buckets);
  pthread_mutex_lock(&locks[1]);
  buckets[1]->n++; // race
  pthread_mutex_unlock(&locks[1]);
  pthread_join(t, 0);
}
