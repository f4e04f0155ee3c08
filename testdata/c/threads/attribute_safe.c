// Two threads make threads with the same attributes.
#include <pthread.h>

static pthread_attr_t attributes;

static void *idle(void *unused) { return NULL; }

static void *start(void *unused) {
  pthread_t thread;
  pthread_create(&thread, &attributes, idle, NULL);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_create(&thread, NULL, start, NULL);
  start(NULL);
}
