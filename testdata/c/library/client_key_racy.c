// A client's thread runs the destructors of its keys when it ends.
#include <pthread.h>

static pthread_key_t key;
static int ended;

static void end(void *value) {
  ended++; // race
}

__attribute__((constructor)) static void load(void) { pthread_key_create(&key, end); }

void attach(void) { pthread_setspecific(key, &key); }
