// Each thread's value of the key is the same buffer.
#include <pthread.h>

static pthread_key_t key;
static int buffer;

static void *use(void *unused) {
  pthread_setspecific(key, &buffer);
  *(int *)pthread_getspecific(key) = 1; // race
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_key_create(&key, NULL);
  pthread_create(&thread, NULL, use, NULL);
  use(NULL);
}
