// The thread may end between the two increments, which heddle does not follow.
#include <pthread.h>

static unsigned sent, counted;

static void *work(void *unused) {
  pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, NULL);
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL); // want incomplete
  for (;;) sent++, counted++;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
  pthread_cancel(thread);
  pthread_join(thread, NULL);
}
