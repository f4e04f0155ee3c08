// One node is put in two buckets, which have different locks.
#include <pthread.h>
#include <stdlib.h>

unsigned __VERIFIER_nondet_uint(void);

struct node {
  struct node *next;
  int uses;
};

static pthread_mutex_t locks[16];
static struct node *buckets[16];

static void *use(void *unused) {
  unsigned i = __VERIFIER_nondet_uint() % 16;
  pthread_mutex_lock(&locks[i]);
  for (struct node *node = buckets[i]; node; node = node->next)
    node->uses++; // race
  pthread_mutex_unlock(&locks[i]);
  return NULL;
}

int main(void) {
  pthread_t thread;
  for (int n = 0; n < 100; n++) {
    unsigned i = __VERIFIER_nondet_uint() % 16;
    struct node *node = calloc(1, sizeof *node);
    node->next = buckets[i];
    buckets[i] = node;
  }
  buckets[0] = buckets[1];
  pthread_create(&thread, NULL, use, NULL);
  use(NULL);
}
