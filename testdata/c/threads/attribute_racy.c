// One thread changes the attributes with which another makes a thread.
#include <pthread.h>

static pthread_attr_t attributes;

static void *idle(void *unused) { return NULL; }

static void *start(void *unused) {
  pthread_t thread;
  pthread_create(&thread, &attributes, idle, NULL); // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_create(&thread, NULL, start, NULL);
  pthread_attr_setstacksize(&attributes, 1 << 20); // race
}
