// A thread may be cancelled in unseen code.
#include <pthread.h>
#include <unistd.h>

void await_message(void);

static int cleaned;

static void clean(void *unused) {
  cleaned++; // race
}

static void *serve(void *unused) {
  pthread_cleanup_push(clean, NULL);
  await_message();
  pthread_cleanup_pop(0);
  return (void *)(long)0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, serve, NULL);
  pthread_cancel(thread);
  return cleaned; // race
}
