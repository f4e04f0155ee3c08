// A node that is published in another word does not order what it links to.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node { int value; struct node *next; };
static struct node *_Atomic top, *_Atomic other;

static void *produce(void *unused) {
  struct node *node = calloc(1, sizeof *node);
  node->value = 42;
  struct node *none = NULL;
  atomic_compare_exchange_strong(&top, &none, node); // race
  return NULL;
}

static void push(struct node *node) {
  node->next = atomic_load_explicit(&top, memory_order_relaxed);
  atomic_store(&other, node);
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  struct node *node = calloc(1, sizeof *node);
  push(node);
  struct node *below = atomic_load(&other)->next;
  return below ? below->value : 0; // race
}
