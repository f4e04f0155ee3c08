// A push only links the node that it loads, and so need not acquire.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node { int value; struct node *next; };
static struct node *_Atomic top;

static void *push(void *unused) {
  struct node *node = malloc(sizeof *node);
  node->value = 42;
  node->next = atomic_load_explicit(&top, memory_order_relaxed);
  while (!atomic_compare_exchange_weak_explicit(&top, &node->next, node, memory_order_release, memory_order_relaxed)) {}
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, push, NULL);
  struct node *node = atomic_load_explicit(&top, memory_order_acquire);
  return node ? node->value : 0;
}
