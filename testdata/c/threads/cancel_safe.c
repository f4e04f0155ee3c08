// A thread that has disabled cancellation is not cancelled.
#include <pthread.h>
#include <unistd.h>

void await_message(void);

static int cleaned;

static void clean(void *unused) {
  cleaned++;
}

static void *serve(void *unused) {
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
  pthread_cleanup_push(clean, NULL);
  sleep(1);
  pthread_cleanup_pop(0);
  return (void *)(long)cleaned;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, serve, NULL);
  pthread_cancel(thread);
  return cleaned;
}
