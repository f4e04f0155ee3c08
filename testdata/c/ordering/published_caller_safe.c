// The caller of a push may follow the links of a node that it acquires.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node { int value; struct node *next; };
static struct node *_Atomic top;

static void *produce(void *unused) {
  struct node *node = calloc(1, sizeof *node);
  node->value = 42;
  struct node *none = NULL;
  atomic_compare_exchange_strong(&top, &none, node);
  return NULL;
}

static void push(struct node *node) {
  node->next = atomic_load_explicit(&top, memory_order_relaxed);
  while (!atomic_compare_exchange_weak_explicit(&top, &node->next, node, memory_order_release, memory_order_relaxed)) {}
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  struct node *node = calloc(1, sizeof *node);
  push(node);
  struct node *first = atomic_load(&top);
  return first->next ? first->next->value : 0;
}
