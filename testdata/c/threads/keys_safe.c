// Each thread's value of the key is its own buffer.
#include <pthread.h>

static pthread_key_t key;

static void *use(void *unused) {
  int buffer;
  pthread_setspecific(key, &buffer);
  *(int *)pthread_getspecific(key) = 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_key_create(&key, NULL);
  pthread_create(&thread, NULL, use, NULL);
  use(NULL);
}
