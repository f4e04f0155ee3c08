// A key that was deleted has no destructor.
#include <assert.h>
#include <pthread.h>

static void destroy(void *value) {
  assert(!value); // want proved
}

static void *work(void *unused) {
  pthread_key_t key;
  pthread_key_create(&key, destroy);
  pthread_setspecific(key, &key);
  pthread_key_delete(key);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_join(thread, NULL);
}
