// A node that is made in a loop may reach a second bucket through a private one.
#include <pthread.h>
#include <stdlib.h>

struct node { int n; struct node *next; } *buckets[2];

void *worker(void *arg) { buckets[0]->n++; return 0; }

int main(void) {
  struct node *head = calloc(1, sizeof *head);
  for (int i = 0; i < 20; i++) {
    struct node *fresh = calloc(1, sizeof *fresh);
    buckets[0] = fresh;
  }
  buckets[1] = head;
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  if (buckets[1]->next)
    buckets[1]->next->n++;
}
