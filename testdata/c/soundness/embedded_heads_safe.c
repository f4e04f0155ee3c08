// Circular lists with their heads in an array are apart until a node joins two.
#include <pthread.h>
#include <stddef.h>
#include <stdlib.h>

struct link { struct link *next, *prev; } heads[8];
struct item { int uses; struct link link; };
pthread_mutex_t locks[8];

void insert(struct link *head, struct link *link) {
  struct link *first = head->next;
  first->prev = link;
  link->next = first;
  link->prev = head;
  head->next = link;
}

void *worker(void *arg) {
  for (int i = 0; i < 8; i++) {
    pthread_mutex_lock(&locks[i]);
    for (struct link *at = heads[i].next; at != &heads[i]; at = at->next)
      ((struct item *)((char *)at - offsetof(struct item, link)))->uses++;
    pthread_mutex_unlock(&locks[i]);
  }
  return 0;
}

int main(void) {
  for (int i = 0; i < 8; i++) {
    heads[i].next = heads[i].prev = &heads[i];
    for (int j = 0; j < 20; j++)
      insert(&heads[i], &((struct item *)calloc(1, sizeof(struct item)))->link);
  }
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_create(&t, 0, worker, 0);
}
