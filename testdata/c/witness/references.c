// The last owner frees the object, count and all.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct object { atomic_int owners; int value; };

static void *use(void *arg) {
  struct object *object = arg;
  long value = object->value;
  atomic_thread_fence(memory_order_release);
  if (atomic_fetch_sub_explicit(&object->owners, 1, memory_order_relaxed) == 1) {
    atomic_thread_fence(memory_order_acquire);
    free(object);
  }
  return (void *)value;
}

int main(void) {
  pthread_t thread;
  struct object *object = calloc(1, sizeof *object);
  atomic_init(&object->owners, 2);
  pthread_create(&thread, NULL, use, object);
  use(object);
}
