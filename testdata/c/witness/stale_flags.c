// No interleaving lets both threads in, but C11 does, so running every schedule proves nothing.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int wants[2];
static int owner;

static void *enter(void *arg) {
  int self = arg != NULL;
  atomic_store_explicit(&wants[self], 1, memory_order_release);
  if (!atomic_load_explicit(&wants[!self], memory_order_acquire))
    owner = self; // want likely race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, enter, &owner);
  enter(NULL);
}
