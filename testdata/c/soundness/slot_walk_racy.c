// A pointer to one slot may be moved to the next.
#include <pthread.h>
#include <stdlib.h>

struct node { struct node **home; int n; } *buckets[2];

void *worker(void *arg) { buckets[1]->n++; return 0; } // race

int main(void) {
  buckets[0] = calloc(1, sizeof(struct node));
  buckets[1] = calloc(1, sizeof(struct node));
  buckets[0]->home = &buckets[0];
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  buckets[0]->home[1]->n++; // race
}
