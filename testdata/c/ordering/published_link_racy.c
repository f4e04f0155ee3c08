// A push that looks into the node below has to acquire it.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node { int value; struct node *next; };
static struct node *_Atomic top;
int seen;

static void *produce(void *unused) {
  struct node *node = calloc(1, sizeof *node);
  node->value = 42;
  struct node *none = NULL;
  atomic_compare_exchange_strong(&top, &none, node); // race
  return NULL;
}

static void push(struct node *node) {
  node->next = atomic_load_explicit(&top, memory_order_relaxed);
  if (node->next)
    seen = node->next->value; // race
  while (!atomic_compare_exchange_weak_explicit(&top, &node->next, node, memory_order_release, memory_order_relaxed)) {}
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  struct node *node = calloc(1, sizeof *node);
  push(node);
  return 0;
}
